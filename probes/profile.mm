// Counts instructions by call stack, for a flame graph.
//
// Example: whamm run -p profile app.wasm --format html --report profile.html

@optional_probes;

report var instructions: map<stack, u64>;

wasm:run:start {
    instructions[stack] += instr_count as u64;
}
