// From version 3 on, this follows paged.mm. Its histogram has a sum, and sample.mm has taken the other name.
report var divisors: hist;
report var largest: max<u32>;

wasm:opcode:i32.rem_u:before / fname == "is_prime" && arg0 < 20 / {
    divisors.add(arg0);
    largest.add(arg0 as u32);
}
