// Caps the depth of calls and the size of memory.
//
// A call past the cap traps. A `memory.grow` past it fails, as it does when the host has no more memory.
// Where a callback's trap has passed through an import, and nothing watches the imports, the depth stays
// too high until the host calls `set_call_depth(0)`.
//
// Parameters:
//   max_depth   Frames on the call stack (1000).
//   max_pages   Pages of each memory; 16 pages are 1 MiB (4096).
//
// Example: whamm run -p limits -D max_depth=100 -D max_pages=64 app.wasm

@optional_probes;

param max_depth: u32 = 1000;
param max_pages: u64 = 4096;

report var deepest: max<u32>;
report var refused_growths: u64;

export var call_depth: u32;

wasm:func:entry {
    if (call_depth == 0 && depth > 1) {
        restart_depth();
    }
    if (depth > max_depth) {
        call_depth = 0;
        trap("the call depth is over its limit");
    }
    call_depth = depth;
    deepest.add(depth);
}

wasm:func:exit {
    call_depth = depth - 1;
}

wasm:opcode:memory.grow:before / arg0 > 0 && mem_size(imm0) as u64 + arg0 as u64 > max_pages / {
    refused_growths++;
    // No memory can grow by this much.
    arg0 = -1;
}
