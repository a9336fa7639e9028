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

wasm:opcode:call|call_indirect|call_ref:after {
    running = stack;
}

// A caught exception passes over `after`. At a function's first instruction this would run ahead of `func:entry`.
wasm:opcode:call|call_indirect|call_ref:before / opidx > 0 / {
    running = stack;
}

// A trap leaves the last stretch unbooked.
wasm:end / unbooked > 0 / {
    instructions[running] += unbooked;
}
