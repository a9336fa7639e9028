// Counts instructions by call stack, for a flame graph.
//
// Example: whamm run -p profile app.wasm --format html --report profile.html

@optional_probes;

report var instructions: map<stack, u64>;

// Adding to a variable is cheap, so the map is updated only when control leaves a function.
var unbooked: u64;
var running: stack;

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

// A trap leaves the last stretch unbooked.
wasm:func:entry {
    running = stack;
}

wasm:opcode:call|call_indirect|call_ref:after {
    running = stack;
}

wasm:end / unbooked > 0 / {
    instructions[running] += unbooked;
}
