// Follows malloc, calloc, realloc, aligned_alloc and free, and shows the call stacks that leak.
//
// It finds them by name, so the module needs its name section or must export them.
//
// Example: whamm run -p allocs app.wasm

@optional_probes;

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
    allocations++;
    sizes.add(size);
    live_bytes += size;
    peak_bytes = max(peak_bytes, live_bytes);
    leaked_bytes[origin] += size;
    blocks[block] = (size, origin);
}

fn release(block: u64) {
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

wasm:func:entry / (func_name(fid) == "malloc" || func_name(fid) == "free") && !in_allocator / {
    in_allocator = true;
    outermost = true;
    request.0 = unsigned(param0);
}

wasm:func:entry / (func_name(fid) == "calloc" || func_name(fid) == "realloc" || func_name(fid) == "aligned_alloc")
    && !in_allocator / {
    in_allocator = true;
    outermost = true;
    request = (unsigned(param0), unsigned(param1));
}

wasm:func:exit / func_name(fid) == "free" && outermost / {
    in_allocator = false;
    release(request.0);
}

wasm:func:exit / (func_name(fid) == "malloc" || func_name(fid) == "calloc" || func_name(fid) == "realloc"
    || func_name(fid) == "aligned_alloc") && outermost / {
    in_allocator = false;
    var block = unsigned(result0);
    var size = request.1;
    switch (func_name(fid)) {
        case "malloc" => size = request.0;
        case "calloc" => size *= request.0;
        case "realloc" => if (block != 0 || size == 0) { release(request.0); }
    }
    if (block != 0) {
        acquire(block, size, stack);
    }
}
