// Finds the functions and instructions that execute most.
//
// `--format html` shades the code by these counts, and `--format lcov` gives them for each source line.
//
// Example: whamm run -p hotness app.wasm

report var instructions_by_function: map<str, u64>;

wasm:opcode:*:before {
    // Declared in a probe, a report variable exists once for each instruction that the probe matches.
    report var count: u64;
    count++;
    instructions_by_function[func_name(fid)]++;
}
