// Counts instructions by call stack, for a flame graph.
//
// Example: whamm run -p profile app.wasm --format html --report profile.html

report var instructions: map<stack, u64>;

// Adding to a frame variable is cheap, so the map is updated only when control leaves the function.
frame var unbooked: u64;

wasm:run:start {
    unbooked += instr_count as u64;
}

wasm:opcode:call|call_indirect|call_ref:before {
    instructions[stack] += unbooked;
    unbooked = 0;
}

wasm:func:exit {
    instructions[stack] += unbooked;
    unbooked = 0;
}
