// How many instructions run.
report var count: u64;

wasm:opcode:*:before { count++; }
