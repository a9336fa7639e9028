// Counts instructions by call stack, for a flame graph.
//
// Those that only give structure, such as `block` and `end`, count nothing. `time` weighs the others by their cost.
//
// Parameters:
//   inlined       Whether functions that were inlined are frames too (false). It needs DWARF, and is slower.
//   lines_up_to   The work of each line is counted if the module has at most so many bytes of code (4000000).
//
// Example: whamm run -p profile app.wasm --format html --report profile.html

@optional_probes;

param inlined: bool = false;
param lines_up_to: u32 = 4000000;

report var instructions: map<stack, u64>;
// By function, file and line.
report var instructions_at_line: map<(str, str, u32), u64>;

wasm:run:segment / !inlined && instr_work > 0 / {
    instructions[folded_stack] += instr_work as u64;
}

wasm:run:part / inlined / {
    if (instr_work > 0) {
        instructions[inline_stack] += instr_work as u64;
    }
}

wasm:run:line / code_size <= lines_up_to && has_lines && instr_work > 0 && line > 0 / {
    instructions_at_line[(func_name(fid), file, line)] += instr_work as u64;
}
