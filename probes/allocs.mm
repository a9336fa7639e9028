// Follows the allocators of C, C++ and Rust, and shows the lines and call stacks that leak.
//
// It finds them by name, so the module needs its name section or must export them.
//
// Parameters:
//   malloc, calloc, realloc, free   Other names for these functions, as globs.
//
// Example: whamm run -p allocs app.wasm

@optional_probes;

param malloc: str = "";
param calloc: str = "";
param realloc: str = "";
param free: str = "";

report var allocations: u64;
report var frees: u64;
report var peak_bytes: u64;
report var live_bytes: u64;
report var sizes: hist;
report var leaked_bytes: map<stack, u64>;
// Empty for a module without source lines.
report var leaked_bytes_by_line: map<stack, u64>;

// The size and origin of each live block, by its address.
var blocks: map<u64, (u64, stack, stack)>;

// Allocators call each other, and only the outermost call counts. This is its depth, or 0.
var serving: u32;
var origin: stack;
var origin_lines: stack;
var allocates: bool;
var size: u64;
var old_block: u64;
var new_block: u64;
// Where `posix_memalign` puts its block, or 0, and whether addresses have 64 bits.
var block_pointer: u64;
var is_wide: bool;

fn begin(at_depth: u32, by: stack, by_lines: stack, gives_block: bool, bytes: u64, replaced: u64) {
    if (serving == 0) {
        serving = at_depth;
        origin = by;
        origin_lines = by_lines;
        allocates = gives_block;
        size = bytes;
        old_block = replaced;
        new_block = 0;
        block_pointer = 0;
    }
}

fn acquire(block: u64) {
    allocations++;
    sizes.add(size);
    live_bytes += size;
    peak_bytes = max(peak_bytes, live_bytes);
    leaked_bytes[origin] += size;
    if (has_lines) {
        leaked_bytes_by_line[origin_lines] += size;
    }
    blocks[block] = (size, origin, origin_lines);
}

fn release(block: u64) {
    var found = blocks[block];
    blocks.delete(block);
    frees++;
    live_bytes -= found.0;
    leaked_bytes[found.1] -= found.0;
    if (leaked_bytes[found.1] == 0) {
        leaked_bytes.delete(found.1);
    }
    if (has_lines) {
        leaked_bytes_by_line[found.2] -= found.0;
        if (leaked_bytes_by_line[found.2] == 0) {
            leaked_bytes_by_line.delete(found.2);
        }
    }
}

fn complete() {
    serving = 0;
    // If realloc fails, the old block stays.
    if ((new_block != 0 || size == 0) && blocks.has(old_block)) {
        release(old_block);
    }
    if (allocates && new_block != 0) {
        acquire(new_block);
    }
}

// A tail call goes on with the request. Any other call from this high up shows that it has thrown or trapped.
wasm:func:entry / depth <= serving && !(depth == serving && by_tail_call) / {
    serving = 0;
}

wasm:func:entry<T: int>(param0: T)
/ (malloc == "" ? allocator == "malloc" : func_name(fid).matches(malloc)) || allocator.matches("rust_alloc|inner_malloc|new") / {
    expect_sites("`allocs` has found no allocator: name yours with `-D malloc=NAME -D free=NAME`");
    begin(depth, stack, line_stack, true, unsigned(param0), 0);
}

wasm:func:entry / calloc == "" ? allocator == "calloc" : func_name(fid).matches(calloc) / {
    begin(depth, stack, line_stack, true, unsigned(param0) * unsigned(param1), 0);
}

wasm:func:entry / realloc == "" ? allocator == "realloc" : func_name(fid).matches(realloc) / {
    begin(depth, stack, line_stack, true, unsigned(param1), unsigned(param0));
}

wasm:func:entry / allocator == "rust_realloc" / {
    begin(depth, stack, line_stack, true, unsigned(param3), unsigned(param0));
}

wasm:func:entry / allocator.matches("memalign|inner_memalign") / {
    begin(depth, stack, line_stack, true, unsigned(param1), 0);
}

wasm:func:entry<T: int>(param0: T) / allocator == "posix_memalign" && serving == 0 / {
    begin(depth, stack, line_stack, true, unsigned(param2), 0);
    block_pointer = unsigned(param0);
    is_wide = unsigned(-1 as T) > 0xffffffff;
}

wasm:func:entry
/ (free == "" ? allocator == "free" : func_name(fid).matches(free)) || allocator.matches("rust_dealloc|inner_free|delete") / {
    begin(depth, stack, line_stack, false, 0, unsigned(param0));
}

// After tail calls, any function or import may be the one that answers.
wasm:func:exit<T: int>(result0: T) / depth == serving && returns / {
    new_block = unsigned(result0);
}

wasm:func:exit / has_memory && depth == serving && returns && block_pointer != 0 / {
    new_block = new_block != 0 ? 0 : is_wide ? load_u64(block_pointer) : load_u32(block_pointer) as u64;
}

wasm:func:exit / depth == serving && returns / {
    complete();
}

wasm:import:exit<T: int>(result0: T) / depth + 1 == serving && by_tail_call / {
    new_block = unsigned(result0);
}

wasm:import:exit / depth + 1 == serving && by_tail_call / {
    complete();
}
