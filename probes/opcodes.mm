// Counts how often each opcode executes.
//
// Example: whamm run -p opcodes app.wasm

report var opcodes: map<str, u64>;

wasm:opcode:*:before {
    opcodes[opname]++;
}
