// Counts instructions by call stack, for a flame graph.
//
// Example: whamm run -p profile app.wasm --format html --report profile.html

@optional_probes;

report var instructions: map<stack, u64>;

// Adding to a variable is cheap, so the map is updated only when control passes to another function.
var unbooked: u64;
var running: stack;

wasm:run:start {
    unbooked += instr_count as u64;
}

wasm:func:entry {
    if (unbooked > 0) {
        instructions[running] += unbooked;
        unbooked = 0;
    }
    running = stack;
}

wasm:func:exit {
    instructions[stack] += unbooked;
    unbooked = 0;
}

// `after` sees a return, and `before` sets things right after an exception.
wasm:opcode:call|call_indirect|call_ref:before|after {
    running = stack;
}

// A trap leaves the last stretch unbooked.
wasm:end / unbooked > 0 / {
    instructions[running] += unbooked;
}
