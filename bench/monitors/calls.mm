// Who calls whom. The target of an indirect call is the next function to start.
report var calls: map<(u32, u32), u32>;
var is_indirect: bool;
var from: u32;

wasm:opcode:call:before { calls[(fid, imm0)]++; }

wasm:opcode:call_indirect:before {
    is_indirect = true;
    from = fid;
}

wasm:func:entry / is_indirect / {
    calls[(from, fid)]++;
    is_indirect = false;
    // whamm 1.0 takes a variable with only one assignment for a constant, and names the wrong caller.
    from = 0;
}
