// Shows the most stack in linear memory that is used, and by which calls, and stops ahead of an overflow.
//
// Parameters:
//   stack_top    The address from which the stack grows down, where it is not found.
//   stack_size   Its size in bytes, where it is not found, or to see whether a smaller one would do.
//
// Example: whamm run -p stack app.wasm

@optional_probes;

// `stack_high` and `stack_low` follow these.
param stack_top: u64 = 0;
param stack_size: u64 = 0;

report var peak_bytes: max<u64>;
report var available_bytes: max<u64>;
// Each function's share of the peak. One that recurses stands once, with the bytes of all its calls.
report var bytes_at_peak: map<stack, max<u64>>;

fn room() -> u64 {
    return stack_high - stack_low;
}

wasm:begin {
    available_bytes.add(room());
}

// The function and size of each frame, by the bytes in use with it. So a frame leads to its caller's, whatever
// has unwound the stack, and a return costs nothing. It is overwritten when another frame ends at the same place.
var frames: [u64; 1 << 24];
var AT_PEAK: u64 = 1 << 63;

fn slot_of(used: u64) -> u32 {
    return (used as u32 / 4) % (1 << 24);
}

fn note_frame(used: u64, bytes: u64, function: u32) {
    frames[slot_of(used)] = function as u64 << 32 | bytes;
}

// The frames at the peak, outermost first: the bytes in use with each, its function and its size.
var peak_frames: map<u32, (u64, u32, u64)>;
// Their functions in that order, each once, and the bytes of each.
var users: map<u32, u32>;
var bytes_of: map<u32, u64>;

fn drop_frames_past(used: u64) {
    while (peak_frames[peak_frames.len() - 1].0 > used) {
        var last = peak_frames[peak_frames.len() - 1];
        peak_frames.delete(peak_frames.len() - 1);
        bytes_of[last.1] -= last.2;
        if (bytes_of[last.1] == 0) {
            users.delete(users.len() - 1);
        }
    }
}

// Only the frames that are new since the last peak are visited, so deep recursion takes linear time.
var new_frames: map<u32, (u64, u32, u64)>;

fn follow_frames(used: u64) {
    var found = frames[slot_of(used)];
    while (found != 0 && found < AT_PEAK && (found as u32) as u64 <= used) {
        frames[slot_of(used)] = found | AT_PEAK;
        new_frames[new_frames.len()] = (used, (found >> 32) as u32, (found as u32) as u64);
        used -= (found as u32) as u64;
        found = frames[slot_of(used)];
    }
    drop_frames_past(used);
    while (new_frames.len() > 0) {
        var next = new_frames[new_frames.len() - 1];
        new_frames.delete(new_frames.len() - 1);
        peak_frames[peak_frames.len()] = next;
        if (bytes_of[next.1] == 0) {
            users[users.len()] = next.1;
        }
        bytes_of[next.1] += next.2;
    }
}

fn note_peak(used: u64, bytes: u64, function: u32) {
    // Another stack may start just where this one ends.
    if (used == room() && peak_bytes < used) {
        return;
    }
    if (bytes > room() - used) {
        trap(format("stack overflow: %s needs %d bytes, and %d of the stack's %d are left",
            func_name(function).printable(), bytes, room() - used, room()));
    }
    peak_bytes.add(used + bytes);
    available_bytes.add(room());
    note_frame(used + bytes, bytes, function);
    follow_frames(used + bytes);
    bytes_at_peak.clear();
    var calls: stack;
    var at: u32 = 0;
    while (at < users.len()) {
        calls = stack_with(calls, users[at]);
        bytes_at_peak[calls].add(bytes_of[users[at]]);
        at++;
    }
}

wasm:opcode:i32.sub|i32.add|i32.and|i64.sub|i64.add|i64.and:before / takes_stack && bytes_taken > 0 / {
    // The sum must not wrap in a memory of 64 bits.
    var used = stack_high - stack_pointer + min(bytes_taken, 1 << 62);
    if (used <= peak_bytes) {
        note_frame(used, bytes_taken, fid);
    } elif (stack_high - stack_pointer <= stack_high - stack_low) {
        // Any other pointer is that of another thread or of a fiber.
        note_peak(stack_high - stack_pointer, bytes_taken, fid);
    }
}
