// With examples/primes.wat, the source of each version's files. It has every kind of row.
report var instructions: u64;
report var by_function: map<(str, bool), u32>;
report var by_stack: map<stack, u64>;
report var largest: max<f64>;

wasm:opcode:*:before { instructions++; }

wasm:func:entry {
    by_function[(fname, exported)]++;
    by_stack[stack]++;
    largest.add(fid as f64 / 2.0);
}

wasm:opcode:br_if:before {
    report var taken: u32;
    taken += (arg0 != 0) as u32;
}

wasm:opcode:loop:entry {
    report var rounds: u32;
    report var reached: bool;
    report var place: u32 = pc;
    report var last: (u64, str);
    rounds++;
    reached = true;
    last = (rounds as u64, fname);
}
