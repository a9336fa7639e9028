// How often each basic block runs.
wasm:block:end {
    report var runs: u64;
    runs++;
}
