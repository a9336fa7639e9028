// Stops at a use after free, a double or invalid free, an access past a block's end, or one through a null pointer.
//
// Parameters:
//   redzone      The least room that is kept behind a block, in bytes; 32 or more (32).
//                With 0, no request changes and nothing is held back: each block gets its usual address.
//   quarantine   How many bytes of freed blocks are held back (2097152).
//   null_size    Addresses below this count as null, unless the module has data there (1024).
//   frames       The length of the stacks that are shown (12).
//   malloc, calloc, realloc, free   The allocator's functions, as globs, where it is not found.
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

// The start and size of each block, the stacks that allocated and freed it, its padding, and whether the bytes
// behind it were part of a freed block.
var blocks: map<u64, (u64, u64, u32, u32, u32, bool)>;

fn pads() -> bool {
    return redzone > 0 && heap_takes_padding;
}

// No two blocks have the same key.
fn key_of(block: u64) -> u64 {
    return block / (pads() ? 16 : 8);
}

fn is_live(block: u64) -> bool {
    var found = blocks[key_of(block)];
    return found.0 == block && found.3 == 0;
}

// The freed blocks that the allocator has not got back, oldest first.
var held: map<u64, u64>;
var oldest: u64;
var held_bytes: u64;

fn weight_of(block: u64) -> u64 {
    return blocks[key_of(block)].1 + 32;
}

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

// Whether the shadow has ceased to tell where blocks lie.
var is_lost: bool;

fn give_up(reason: str) {
    if (!is_lost) {
        is_lost = true;
        printf("heap: without a redzone, %s; only null pointers are checked now\n", reason);
    }
}

// Without padding, a freed block is known until its place is given out again, and what follows a block is out of
// bounds until another starts there.
fn clear_place(block: u64, end: u64) {
    if (block % 8 != 0 || !heap_is_whole) {
        give_up(heap_is_whole ? "blocks must start at multiples of 8" : "the allocator must not be inlined");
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

fn pad(block: u64, end: u64, padding: u64) {
    mark(end, end + padding, PADDING);
    mark(end / 8 * 8, (end + 7) / 8 * 8, (8 - end % 8) as u8);
    // So little room behind the last block can only be the allocator's own.
    if (!heap_is_inlined && block % 8 == 0 && (shadow_at(block - 16) == PADDING || shadow_at(block - 32) == PADDING)) {
        mark(block - 8, block, HEADER);
    }
}

fn forget(block: u64) {
    var found = blocks[key_of(block)];
    if (pads() && found.0 == block) {
        mark(block, block + found.1 + found.4 as u64, 0);
        if (shadow_at(block - 8) == HEADER) {
            mark(block - 8, block, 0);
        }
        blocks.delete(key_of(block));
    }
}

// The program has learned how much room the block really has, and may use all of it.
fn loosen(block: u64) {
    var found = blocks[key_of(block)];
    if (is_live(block)) {
        var at = (block + found.1) / 8 * 8;
        var end = block + found.1 + (pads() ? found.4 as u64 : 32);
        while (at + 8 <= end && (pads() || at <= block || !is_live(at))) {
            if (!pads() && at > block) {
                blocks.delete(key_of(at));
            }
            mark(at, at + 8, 0);
            at += 8;
        }
        blocks[key_of(block)].4 = 0;
    }
}

// Faults

// The start of the block that has this address in it or in its padding, or 0.
fn block_around(address: u64) -> u64 {
    var key = key_of(address) + 1;
    while (key > 0) {
        key--;
        var found = blocks[key];
        if (found.0 != 0 && found.0 <= address) {
            return address < found.0 + found.1 + max(found.4 as u64, 16) ? found.0 : 0;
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
    var doubt = side == "past" && found.5 ? "\n  a block that was freed earlier lay here, so this may be a use of that one" : "";
    trap(format("%s at 0x%x, %d bytes %s a block of %d%s%s\n  allocated%s%s",
        fault, address, distance, side, found.1, where, freeing, stack_text(found.2), doubt));
}

fn check(start: u64, length: u64, how: str, at_depth: u32, where: (u32, u32, u32, str)) {
    var end = min(start + length, 1 << 32);
    // Functions on strings load whole words and vectors, of which only the start may lie in the block.
    var is_whole_word = how == "load" && (length == 16 || (length >= 4 && start % length == 0));
    if (in_allocator || start >= end || (is_whole_word && !is_bad(start))) {
        return;
    }
    // These steps cannot pass over a block's padding.
    var at = start | 7;
    while (at < end && !is_bad(at)) {
        at += pads() ? 16 : 8;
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

// Inlined code of the allocator stays clear of padding, but not of what lies between blocks that have none.
wasm:opcode:*load*|*store*|*rmw*:before
/ memory == APP_MEMID && header_size == 0
    && (allocator == "" || (allocator == "inlined" && redzone > 0 && heap_takes_padding)) / {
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

wasm:heap:host_access {
    check(address, size, is_write ? "write" : "read", depth, (fid, 0, 0, ""));
}

// The allocator

// What to give the allocator in the place of a block that is freed: nothing, the oldest one held, or itself.
fn stand_in_for(block: u64) -> u64 {
    if (held_bytes < quarantine) {
        return 0;
    }
    var old = held[oldest];
    var would_grow = held_bytes >= 2 * quarantine && weight_of(block) > weight_of(old);
    return old == 0 || would_grow ? block : old;
}

wasm:heap:request / redzone > 0 / {
    padding = max(redzone, 32) + min(size / 8, 2048);
}

wasm:heap:request / block != 0 && !is_lost / {
    var found = blocks[key_of(block)];
    if (found.0 == block && found.3 != 0) {
        stop("double free", block, stack_text(callers_of(depth)));
    } elif (found.0 != block && heap_is_whole) {
        stop("invalid free", block, stack_text(callers_of(depth)));
    }
    // A block without padding may be in use past its size, and only the allocator knows how much of it to move.
    if (redzone > 0 && found.0 == block && (size == 0 || found.4 > 0)) {
        stand_in = stand_in_for(block);
    }
}

wasm:heap:alloc {
    var ends_in_freed = false;
    if (!pads()) {
        ends_in_freed = shadow_at(block + size) == FREED || shadow_at(block + size + 7) == FREED;
        clear_place(block, block + size);
    } elif (padding > 0) {
        pad(block, block + size, padding);
    }
    blocks[key_of(block)] = (block, size, callers_of(depth), 0, padding as u32, ends_in_freed);
}

wasm:heap:free / blocks[key_of(block)].0 == block / {
    if (stand_in != block || !pads()) {
        blocks[key_of(block)].3 = callers_of(depth);
        // Where only some blocks have padding, the last bytes of the others may share their place with a header.
        mark(block, pads() && blocks[key_of(block)].4 == 0 ? block + size : block + max(size, 1) + 7, FREED);
    }
    if (stand_in != block) {
        held[oldest + held.len() as u64] = block;
        held_bytes += weight_of(block);
    }
    if (stand_in != block && stand_in != 0) {
        held_bytes -= weight_of(stand_in);
        held.delete(oldest);
        oldest++;
    }
    if (stand_in != 0) {
        forget(stand_in);
    }
}

// With padding, the answer is the block's size.
wasm:func:entry / allocator == "usable_size" && blocks[key_of(unsigned(param0))].4 == 0 / {
    loosen(unsigned(param0));
}

// This may be an inlined `malloc_usable_size`, or a `realloc` or `free` that no event tells of.
wasm:opcode:i32.load|i64.load:before / header_size != 0 && heap_takes_padding && !in_allocator / {
    var block = effective_addr as u64 + header_size as u64;
    if (heap_is_whole) {
        loosen(block);
    } elif (blocks[key_of(block)].0 == block && blocks[key_of(block)].3 != 0 && !is_lost) {
        var here = frame_text(place_of(fid, pc, line), file);
        stop("double free", block, format("%s%s", here, stack_text(callers_of(depth))));
    } else {
        forget(block);
    }
}
