// Counts the calls from each function to each other, indirect calls and those to and from the host included.
//
// Example: whamm run -p calls app.wasm

@optional_probes;

report var calls: map<(str, str), u64>;

// These are known ahead, and cost least.
wasm:opcode:call|return_call:commit {
    calls[(func_name(fid), func_name(imm0))]++;
}

wasm:func|import:entry / !called_directly && caller_fid >= 0 / {
    calls[(func_name(caller_fid as u32), func_name(fid))]++;
}

wasm:func:entry / caller_fid < 0 / {
    calls[("(host)", func_name(fid))]++;
}

wasm:opcode:call_indirect|call_ref:after / called_host / {
    calls[(func_name(fid), "(host)")]++;
}
