// How often each loop starts, and how often it goes round.
wasm:opcode:loop:before {
    report var starts: u64;
    starts++;
}

wasm:opcode:loop:entry {
    report var rounds: u64;
    rounds++;
}
