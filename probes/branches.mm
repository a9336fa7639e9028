// Shows how often each conditional branch is taken, and which slots each `br_table` uses.
//
// An `if` is taken when it runs its first arm. The last slot of a `br_table` is its default.
//
// Example: whamm run -p branches app.wasm

@optional_probes;

wasm:opcode:if|br_if:before {
    report var taken: u64;
    report var total: u64;
    taken += (arg0 != 0) as u64;
    total++;
}

wasm:opcode:br_table:before {
    report var slots: map<u32, u64>;
    slots[target]++;
}
