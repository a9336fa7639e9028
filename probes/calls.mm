// Counts the calls from each function to each other, indirect calls included.
//
// Example: whamm run -p calls app.wasm

@optional_probes;

report var calls: map<(str, str), u64>;

wasm:opcode:call|return_call:before {
    calls[(func_name(fid), func_name(imm0))]++;
}

// The callee of an indirect call is the next function to start.
var indirect_caller: i32 = -1;

fn arrive(callee: str) {
    calls[(func_name(indirect_caller as u32), callee)]++;
    indirect_caller = -1;
}

wasm:opcode:*call_indirect|*call_ref:before {
    indirect_caller = fid as i32;
}

wasm:func:entry / indirect_caller >= 0 / {
    arrive(func_name(fid));
}

// If none started, the callee was the host's.
wasm:opcode:call_indirect|call_ref:after / indirect_caller >= 0 / {
    arrive(resolved_fid >= 0 ? func_name(resolved_fid as u32) : "(host)");
}
