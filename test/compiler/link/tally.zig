// The library of tally.c in Zig, without WASI.
const std = @import("std");

var samples: std.ArrayList(i32) = .empty;
var text: [64]u8 = undefined;

export fn twice(value: i32) i32 {
    return 2 * value;
}

export fn add(sample: i32) void {
    samples.append(std.heap.wasm_allocator, sample) catch @trap();
}

export fn text_address() [*]u8 {
    return &text;
}

/// Gives the length of the text.
export fn describe() usize {
    std.mem.sort(i32, samples.items, {}, std.sort.asc(i32));
    const range = .{ samples.items[0], samples.items[samples.items.len - 1] };
    return (std.fmt.bufPrint(&text, "{d} to {d}", range) catch @trap()).len;
}
