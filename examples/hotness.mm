// Where does the program spend its instructions?

// One total for the whole run.
report var instructions: u64;

// One entry for each function.
report var by_function: map<str, u64>;

wasm:opcode:*:before {
    instructions++;
    by_function[fname]++;
}

// A variable in a probe has a value for each site: here, for each loop.
wasm:opcode:loop:entry {
    report var iterations: u64;
    iterations++;
}
