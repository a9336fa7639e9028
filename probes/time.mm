// Estimates time by call stack, from the usual cost of each instruction.
//
// The unit is about the time of an addition. Time in the host is not counted.
//
// Parameters:
//   inlined       Whether functions that were inlined are frames too (false). It needs DWARF, and is slower.
//   lines_up_to   The work of each line is counted if the module has at most so many bytes of code (4000000).
//
// Example: whamm run -p time app.wasm --report time.pprof

@optional_probes;

param inlined: bool = false;
param lines_up_to: u32 = 4000000;

report var estimated_time: map<stack, u64>;
// By function, file and line.
report var estimated_time_at_line: map<(str, str, u32), u64>;

wasm:run:segment / !inlined && instr_cost > 0 / {
    estimated_time[folded_stack] += instr_cost as u64;
}

wasm:run:part / inlined / {
    if (instr_cost > 0) {
        estimated_time[inline_stack] += instr_cost as u64;
    }
}

wasm:run:line / code_size <= lines_up_to && has_lines && instr_cost > 0 && line > 0 / {
    estimated_time_at_line[(func_name(fid), file, line)] += instr_cost as u64;
}
