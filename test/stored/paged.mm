// From version 2 on, this follows sample.mm. Its keys lie in a page, but for the last.
report var by_divisor: map<u32, u32>;

wasm:opcode:i32.rem_u:before / fname == "is_prime" && arg0 < 20 / { by_divisor[arg0 as u32]++; }
wasm:func:entry / fname == "main" / { by_divisor[1_000_000] = 1; }
