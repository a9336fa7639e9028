// Counts how often each loop is entered, and its iterations.
//
// Example: whamm run -p loops app.wasm

@optional_probes;

var entering: bool;

// `before` runs on the way into a loop; `entry` at the start of every iteration.
wasm:opcode:loop:before {
    entering = true;
}

wasm:opcode:loop:entry {
    report var entries: u64;
    report var iterations: u64;
    entries += entering as u64;
    iterations++;
    entering = false;
}
