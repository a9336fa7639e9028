// Follows malloc, calloc, realloc and free, and shows the call stacks that leak.
//
// It finds them by name, so the module needs its name section or must export them.
//
// Parameters:
//   malloc, calloc, realloc, free   The names of these functions, as globs (those of common C libraries).
//
// Example: whamm run -p allocs app.wasm

@optional_probes;

param malloc: str = "malloc|dlmalloc|*builtin_malloc|c.malloc.malloc";
param calloc: str = "calloc|dlcalloc|*builtin_calloc|c.malloc.calloc";
param realloc: str = "realloc|dlrealloc|*builtin_realloc|c.malloc.realloc";
param free: str = "free|dlfree|*builtin_free|c.malloc.free";

report var allocations: u64;
report var frees: u64;
report var peak_bytes: u64;
report var live_bytes: u64;
report var sizes: hist;
report var leaked_bytes: map<stack, u64>;

// The size and origin of each live block, by its address.
var blocks: map<u64, (u64, stack)>;

// These functions call each other, and only the outermost call counts.
var in_allocator: bool;
frame var outermost: bool;
// A function may overwrite its parameters, so they are kept from its entry.
frame var request: (u64, u64);

fn acquire(block: u64, size: u64, origin: stack) {
    in_allocator = false;
    if (block == 0) {
        return;
    }
    allocations++;
    sizes.add(size);
    live_bytes += size;
    peak_bytes = max(peak_bytes, live_bytes);
    leaked_bytes[origin] += size;
    blocks[block] = (size, origin);
}

fn release(block: u64) {
    in_allocator = false;
    if (!blocks.has(block)) {
        return;
    }
    var found = blocks[block];
    blocks.delete(block);
    frees++;
    live_bytes -= found.0;
    leaked_bytes[found.1] -= found.0;
    if (leaked_bytes[found.1] == 0) {
        leaked_bytes.delete(found.1);
    }
}

wasm:func:entry / (func_name(fid).matches(malloc) || func_name(fid).matches(free)) && !in_allocator / {
    in_allocator = true;
    outermost = true;
    request = (0, unsigned(param0));
}

wasm:func:entry / (func_name(fid).matches(calloc) || func_name(fid).matches(realloc)) && !in_allocator / {
    in_allocator = true;
    outermost = true;
    request = (unsigned(param0), unsigned(param1));
}

wasm:func:exit / func_name(fid).matches(malloc) && outermost / {
    acquire(unsigned(result0), request.1, stack);
}

wasm:func:exit / func_name(fid).matches(calloc) && outermost / {
    acquire(unsigned(result0), request.0 * request.1, stack);
}

// If realloc fails, the old block stays.
wasm:func:exit / func_name(fid).matches(realloc) && outermost / {
    if (result0 != 0 || request.1 == 0) {
        release(request.0);
    }
    acquire(unsigned(result0), request.1, stack);
}

wasm:func:exit / func_name(fid).matches(free) && outermost / {
    release(request.1);
}
