// Which way each branch goes.
wasm:opcode:if|br_if:before {
    report var reached: u32;
    report var taken: u32;
    reached++;
    taken = taken + ((arg0 != 0) as u32);
}

wasm:opcode:br_table:before {
    report var slots: map<u32, u32>;
    slots[target]++;
}
