// How often each instruction runs.
wasm:opcode:*:before {
    report var hits: u64;
    hits++;
}
