// Stops at a use after free, a double or invalid free, an access past a block's end, or one through a null pointer.
//
// It finds the allocator by name, so the module needs its name section or must export `malloc` and `free`.
//
// Parameters:
//   redzone      The least room that is kept behind a block, in bytes; 32 or more (32).
//                With 0, no request changes and nothing is held back: each block gets its usual address.
//   quarantine   How many bytes of freed blocks are held back (2097152).
//   null_size    Addresses below this count as null, unless the module has data there (1024).
//   frames       The length of the stacks that are shown (12).
//
// Example: whamm run -p heap app.wasm

@optional_probes;

param redzone: u64 = 32;
param quarantine: u64 = 2_097_152;
param null_size: u64 = 1024;
param frames: u32 = 12;

// Stacks

// The call that each frame is making: its `place_of`, and its file.
var call_sites: [(u64, str); 1 << 18];

// A stack is kept once, under a hash of its places, and known by a number from 1.
var stack_numbers: map<u64, u32>;
var stack_frames: map<(u32, u32), (u64, str)>;

fn place_of(function: u32, position: u32, source_line: u32) -> u64 {
    return function as u64 << 44 | position as u64 << 21 | (source_line < 1 << 21 ? source_line : 0) as u64;
}

fn callers_of(at_depth: u32) -> u32 {
    var count = min(frames, at_depth - 1);
    var hash: u64 = 0;
    var up: u32 = 1;
    while (up <= count) {
        hash = (hash ^ hash >> 29) * 0x9e3779b97f4a7c15 + call_sites[(at_depth - up) % (1 << 18)].0 + 1;
        up++;
    }
    var number = stack_numbers[hash];
    if (number == 0) {
        number = stack_numbers.len() + 1;
        stack_numbers[hash] = number;
        while (count > 0) {
            stack_frames[(number, count)] = call_sites[(at_depth - count) % (1 << 18)];
            count--;
        }
    }
    return number;
}

fn frame_text(place: u64, source_file: str) -> str {
    var name = func_name((place >> 44) as u32).printable();
    var source_line = place % (1 << 21);
    var source = source_line == 0 ? "" : format(" (%s:%d)", source_file.printable(), source_line);
    return format("\n    at %s%s [%d:%d]", name, source, place >> 44, (place >> 21) % (1 << 23));
}

fn stack_text(number: u32) -> str {
    var text = "";
    var up: u32 = 1;
    while (stack_frames.has((number, up))) {
        var found = stack_frames[(number, up)];
        text = format("%s%s", text, frame_text(found.0, found.1));
        up++;
    }
    return up == 1 ? "\n    by the host" : text;
}

wasm:opcode:call|call_indirect|call_ref:before {
    call_sites[depth % (1 << 18)] = (place_of(fid, pc, line), file);
}

// Blocks

// For each 8 bytes of the first 4 GB: how many at their end are out of bounds, or why all are.
var shadow: [u8; 1 << 29];
var PADDING: u8 = 8;
var HEADER: u8 = 9;
var FREED: u8 = 10;
var NULL: u8 = 11;

// The start and size of each block, and the stacks that allocated and freed it.
var blocks: map<u64, (u64, u64, u32, u32)>;

// No two blocks start within this many bytes.
fn spacing() -> u64 {
    return redzone == 0 ? 8 : 32;
}

fn key_of(block: u64) -> u64 {
    return block / spacing();
}

// The freed blocks that the allocator has not got back, oldest first, each with its alignment.
var held: map<u64, (u64, u64)>;
var oldest: u64;
var held_bytes: u64;

fn mark(start: u64, end: u64, value: u8) {
    var at = (start + 7) / 8;
    var stop = min(end / 8, 1 << 29);
    while (at < stop) {
        shadow[at] = value;
        at++;
    }
}

fn shadow_at(address: u64) -> u8 {
    return address < 1 << 32 ? shadow[(address as u32) / 8] : 0;
}

fn is_bad(address: u64) -> bool {
    return address % 8 + shadow_at(address) as u64 >= 8;
}

// A request that could overflow stays as it is.
fn padded(size: u64) -> u64 {
    return redzone > 0 && size < 0xf0000000 ? size + max(redzone, 32) + min(size / 8, 2048) : size;
}

// Whether blocks have come to share their 8 bytes, where the shadow cannot tell them apart.
var is_lost: bool;

// Without padding, a freed block is known until its place is given out again, and what follows a block is out of
// bounds until another starts there.
fn clear_place(block: u64, end: u64) {
    if (block % 8 != 0 && !is_lost) {
        is_lost = true;
        printf("heap: without a redzone, blocks must start at multiples of 8; only null pointers are checked now\n");
    }
    var at = block / 8;
    while (at < min((end + 7) / 8, 1 << 29)) {
        if (shadow[at] == FREED) {
            blocks.delete(at);
        }
        shadow[at] = 0;
        at++;
    }
    mark(end / 8 * 8, at * 8, (8 - end % 8) as u8);
    if (at * 8 == block || !blocks.has(at)) {
        mark(at * 8, at * 8 + 8, PADDING);
    }
}

var has_names: bool;

fn track(block: u64, size: u64, origin: u32) {
    var end = block + size;
    if (redzone == 0) {
        clear_place(block, end);
        blocks[key_of(block)] = (block, size, origin, 0);
        return;
    }
    blocks[key_of(block)] = (block, size, origin, 0);
    if (padded(size) > size) {
        mark(end, block + padded(size), PADDING);
        mark(end / 8 * 8, (end + 7) / 8 * 8, (8 - end % 8) as u8);
    }
    // So little room behind the last block can only be the allocator's own, which a nameless `calloc` may read.
    if (has_names && block % 8 == 0 && (shadow_at(block - 16) == PADDING || shadow_at(block - 32) == PADDING)) {
        mark(block - 8, block, HEADER);
    }
}

fn forget(block: u64) {
    mark(block, block + padded(blocks[key_of(block)].1), 0);
    if (shadow_at(block - 8) == HEADER) {
        mark(block - 8, block, 0);
    }
    blocks.delete(key_of(block));
}

// What to give the allocator in the place of a block that is freed: nothing, the oldest one held, or itself.
fn stand_in_for(block: u64) -> u64 {
    if (redzone == 0) {
        return block;
    }
    if (held_bytes < quarantine) {
        return 0;
    }
    var old = held[oldest].0;
    var would_grow = held_bytes >= 2 * quarantine && blocks[key_of(block)].1 > blocks[key_of(old)].1;
    return old == 0 || would_grow ? block : old;
}

fn exchange(block: u64, alignment: u64, stand_in: u64, origin: u32) {
    if (stand_in != block || redzone == 0) {
        var size = blocks[key_of(block)].1;
        blocks[key_of(block)].3 = origin;
        mark(block, block + max(size, 1) + 7, FREED);
        if (redzone == 0) {
            return;
        }
        held[oldest + held.len() as u64] = (block, alignment);
        held_bytes += padded(size);
        if (stand_in == 0) {
            return;
        }
        held_bytes -= padded(blocks[key_of(stand_in)].1);
        held.delete(oldest);
        oldest++;
    }
    forget(stand_in);
}

// Faults

// The start of the block that has this address in it or in its padding, or 0.
fn block_around(address: u64) -> u64 {
    var key = key_of(address) + 1;
    while (key > 0) {
        key--;
        var found = blocks[key];
        if (found.0 != 0 && found.0 <= address) {
            return address < found.0 + max(padded(found.1), found.1 + 16) ? found.0 : 0;
        }
    }
    return 0;
}

fn stop(fault: str, address: u64, where: str) {
    var block = shadow_at(address) == HEADER ? address / 8 * 8 + 8 : block_around(address);
    if (block == 0) {
        trap(format("%s at 0x%x%s", fault, address, where));
    }
    var found = blocks[key_of(block)];
    var side = address < block ? "before" : address < block + found.1 ? "into" : "past";
    var distance = side == "before" ? block - address : side == "into" ? address - block : address - block - found.1;
    var freeing = found.3 == 0 ? "" : format("\n  freed%s", stack_text(found.3));
    trap(format("%s at 0x%x, %d bytes %s a block of %d%s%s\n  allocated%s",
        fault, address, distance, side, found.1, where, freeing, stack_text(found.2)));
}

// Allocators call each other, and only the outermost call counts. This is its depth, or 0.
var serving: u32;

fn check(start: u64, length: u64, how: str, at_depth: u32, where: (u32, u32, u32, str)) {
    var end = min(start + length, 1 << 32);
    // Functions on strings load whole words and vectors, of which only the start may lie in the block.
    var is_whole_word = how == "load" && (length == 16 || (length >= 4 && start % length == 0));
    if (serving != 0 || start >= end || (is_whole_word && !is_bad(start))) {
        return;
    }
    // These steps cannot pass over a block's padding.
    var at = start | 7;
    while (at < end && !is_bad(at)) {
        at += redzone == 0 ? 8 : 16;
    }
    if (at >= end && !is_bad(end - 1)) {
        return;
    }
    at = start;
    while (!is_bad(at)) {
        at++;
    }
    if (is_lost && shadow_at(at) != NULL) {
        return;
    }
    var kind = shadow_at(at) == NULL ? "null pointer" : shadow_at(at) == FREED ? "use after free" : "heap overflow";
    var callers = at_depth > 1 ? stack_text(callers_of(at_depth)) : "";
    stop(format("%s: %s of %d bytes", kind, how == "load" ? "read" : how, length), at,
        format("%s%s", frame_text(place_of(where.0, where.1, where.2), where.3), callers));
}

// The last byte tells. This much is inlined at each access.
fn access(start: u64, length: u64, how: str, at_depth: u32, where: (u32, u32, u32, str)) {
    var last = (start + length - 1) as u32;
    if (last % 8 + shadow[last / 8] as u32 >= 8) {
        check(start, length, how, at_depth, where);
    }
}

wasm:begin {
    mark(0, min(null_size, lowest_data), NULL);
}

wasm:opcode:*load*|*store*|*rmw*:before / memory == APP_MEMID && allocator == "" / {
    access(effective_addr as u64, data_size, is_write ? "write" : "load", depth, (fid, pc, line, file));
}

wasm:opcode:memory.copy:before / imm1 == APP_MEMID / {
    check(unsigned(arg1), unsigned(arg0), "read", depth, (fid, pc, line, file));
}

wasm:opcode:memory.copy|memory.fill:before / imm0 == APP_MEMID / {
    check(unsigned(arg2), unsigned(arg0), "write", depth, (fid, pc, line, file));
}

wasm:opcode:memory.init:before / imm1 == APP_MEMID / {
    check(unsigned(arg2), unsigned(arg0), "write", depth, (fid, pc, line, file));
}

// The allocator

// The request that is being served.
var role: str;
var wanted: u64;
var old_block: u64;
var given_block: u64;

// C++'s functions, and Rust's where there is a `malloc`, pass their requests on, so they are left alone.
var has_malloc: bool;

// Where some of Rust's requests go past its functions, which were inlined, the others must not change a size.
var has_rust_alloc: bool;
var has_rust_dealloc: bool;
var is_bypassed: bool;

fn note_allocator(name: str, is_named: bool) -> bool {
    has_names = has_names || is_named;
    has_malloc = has_malloc || name == "malloc";
    has_rust_alloc = has_rust_alloc || name == "rust_alloc";
    has_rust_dealloc = has_rust_dealloc || name == "rust_dealloc";
    return true;
}

fn note_bypass() -> bool {
    is_bypassed = true;
    return true;
}

fn follows_rust() -> bool {
    return has_rust_alloc && has_rust_dealloc && !has_malloc && !is_bypassed;
}

// Gives the size to ask for.
fn begin(at_depth: u32, function: str, size: u64) -> u64 {
    serving = at_depth;
    role = function;
    wanted = size;
    old_block = 0;
    return padded(size);
}

fn require_live(block: u64, at_depth: u32) {
    var found = blocks[key_of(block)];
    if ((found.0 != block || found.3 != 0) && !is_lost) {
        stop(found.0 == block ? "double free" : "invalid free", block, stack_text(callers_of(at_depth)));
    }
}

// The new block is made from another, and gets the old one's contents here, so that the old one can be held.
fn move_to(block: u64, origin: u32) {
    var length = given_block == old_block ? 0 : min(wanted, blocks[key_of(old_block)].1);
    var at: u64 = 0;
    while (at < length) {
        store_u64(block + at, load_u64(old_block + at));
        at += 8;
    }
    exchange(old_block, 0, given_block, origin);
}

// Gives the function's result.
fn complete(result: u64, is_wide: bool) -> u64 {
    var block = result;
    if (role == "usable_size") {
        var found = blocks[key_of(given_block)];
        if (given_block == 0 || found.0 != given_block) {
            return result;
        }
        if (redzone > 0) {
            return found.1;
        }
        track(given_block, result, found.2);
        return result;
    }
    if (role == "posix_memalign") {
        block = result != 0 ? 0 : is_wide ? load_u64(given_block) : load_u32(given_block) as u64;
    }
    if (role != "free" && block != 0) {
        var origin = callers_of(serving);
        if (old_block != 0) {
            move_to(block, origin);
        }
        track(block, wanted, origin);
    }
    return result;
}

// A tail call goes on with the request. Any other call from this high up shows that it has thrown or trapped.
wasm:func:entry / depth <= serving && !(depth == serving && by_tail_call) / {
    serving = 0;
}

wasm:func:entry / allocator != "" / {
    unshared var is_noted = note_allocator(allocator, fname != "");
}

wasm:opcode:call:before
/ allocator == "" && target_fn_name.matches("*Dlmalloc*|*GlobalAlloc*") && !fname.matches("*lmalloc*|*GlobalAlloc*") / {
    unshared var is_noted = note_bypass();
}

wasm:begin {
    if (has_rust_alloc && !has_malloc && !follows_rust()) {
        printf("heap: Rust's allocator is partly inlined; only null pointers are checked\n");
    }
}

wasm:func:entry<T: int>(param0: T)
/ (allocator == "malloc" || (allocator == "rust_alloc" && follows_rust())) && serving == 0 / {
    expect_sites("`heap` has found no allocator by its name, and checks only for null pointers");
    param0 = begin(depth, "malloc", unsigned(param0)) as T;
}

wasm:func:entry<T: int>(param0: T) / allocator == "calloc" && serving == 0 / {
    var total = unsigned(param0) * unsigned(param1);
    if (begin(depth, "malloc", total) > total && (unsigned(param0) | unsigned(param1)) < 1 << 32) {
        param0 = 1;
        param1 = padded(total) as T;
    }
}

// `aligned_alloc` may insist on a multiple of the alignment.
wasm:func:entry<T: int>(param1: T) / allocator == "memalign" && serving == 0 / {
    var step = max(1, unsigned(param0));
    var padding = begin(depth, "malloc", unsigned(param1)) - wanted;
    param1 += ((padding + step - 1) / step * step) as T;
}

wasm:func:entry<T: int>(param2: T) / allocator == "posix_memalign" && serving == 0 / {
    param2 = begin(depth, "posix_memalign", unsigned(param2)) as T;
    given_block = unsigned(param0);
}

wasm:func:entry / allocator == "usable_size" && serving == 0 / {
    begin(depth, "usable_size", 0);
    given_block = unsigned(param0);
}

wasm:func:entry<T: int>(param0: T) / allocator == "realloc" && serving == 0 / {
    if (param0 != 0) {
        require_live(unsigned(param0), depth);
    }
    param1 = begin(depth, "malloc", unsigned(param1)) as T;
    old_block = unsigned(param0);
    given_block = old_block == 0 ? 0 : stand_in_for(old_block);
    param0 = given_block as T;
}

wasm:func:entry<T: int>(param0: T) / allocator == "free" && serving == 0 && param0 != 0 / {
    var block = unsigned(param0);
    require_live(block, depth);
    begin(depth, "free", 0);
    param0 = stand_in_for(block) as T;
    exchange(block, 0, unsigned(param0), callers_of(depth));
}

// Rust tells its allocator the size and alignment of a block, and never gives it a null pointer.
wasm:func:entry<T: int>(param0: T) / allocator == "rust_realloc" && follows_rust() && serving == 0 / {
    require_live(unsigned(param0), depth);
    param1 = padded(unsigned(param1)) as T;
    param3 = begin(depth, "malloc", unsigned(param3)) as T;
    old_block = unsigned(param0);
    given_block = old_block;
}

wasm:func:entry<T: int>(param2: T) / allocator == "rust_dealloc" && follows_rust() && serving == 0 / {
    var block = unsigned(param0);
    var alignment = unsigned(param2);
    require_live(block, depth);
    begin(depth, "free", 0);
    param0 = stand_in_for(block) as T;
    param1 = padded(unsigned(param1)) as T;
    if (unsigned(param0) != block) {
        param1 = padded(blocks[key_of(unsigned(param0))].1) as T;
        param2 = held[oldest].1 as T;
    }
    exchange(block, alignment, unsigned(param0), callers_of(depth));
    if (param0 == 0) {
        serving = 0;
        return_early();
    }
}

// After tail calls, any function may be the one that answers.
wasm:func:exit<T: int>(result0: T) / has_memory && depth == serving && returns / {
    result0 = complete(unsigned(result0), unsigned(-1 as T) > 0xffffffff) as T;
}

wasm:func:exit / depth == serving && returns / {
    serving = 0;
}
