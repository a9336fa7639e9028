// Leaks one block of 777 bytes.
const std = @import("std");

pub fn main() !void {
    const allocator = std.heap.wasm_allocator;
    _ = try allocator.alloc(u8, 777);
    var numbers: std.ArrayList(u32) = .empty;
    defer numbers.deinit(allocator);
    for (0..5000) |number| try numbers.append(allocator, @intCast(number));
}
