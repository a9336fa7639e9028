// Counts instructions by call stack, for a flame graph.
//
// Those that only give structure, such as `block` and `end`, count nothing. `time` weighs the others by their cost.
//
// Parameters:
//   inlined   Whether functions that were inlined are frames too (false). It needs DWARF, and is slower.
//
// Example: whamm run -p profile app.wasm --format html --report profile.html

@optional_probes;

param inlined: bool = false;

report var instructions: map<stack, u64>;

wasm:run:segment / !inlined && instr_work > 0 / {
    instructions[stack] += instr_work as u64;
}

wasm:run:part / inlined / {
    if (instr_work > 0) {
        instructions[inline_stack] += instr_work as u64;
    }
}
