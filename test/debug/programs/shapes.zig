const std = @import("std");

const Colour = enum { red, green, blue };
const Point = struct { x: i32, y: i32 };
const Shape = union(enum) { circle: u32, corner: Point, nothing };
const Flags = packed struct { on: bool, level: u3, rest: u4 };
const Failure = error{ Empty, TooLong };

var total: u64 = 12;

fn first(items: []const i32) Failure!i32 {
    return if (items.len == 0) error.Empty else items[0];
}

noinline fn look(items: []const i32, name: []const u8, maybe: ?i32, shape: Shape) usize {
    var point = Point{ .x = 1, .y = -2 };
    var none: ?i32 = null;
    var link: ?*Point = &point;
    var no_link: ?*Point = null;
    var no_name: ?[]const u8 = null;
    var colour = Colour.green;
    var empty: Shape = .nothing;
    var flags = Flags{ .on = true, .level = 5, .rest = 9 };
    var grid = [2][2]u16{ .{ 1, 2 }, .{ 3, 4 } };
    var good = first(items);
    var bad = first(items[0..0]);
    var byte: u8 = 65;
    var small: i5 = -3;
    std.mem.doNotOptimizeAway(.{ &none, &link, &no_link, &no_name, &colour, &empty, &flags, &grid, &good, &bad, &byte, &small });
    total += name.len; // STOP
    return if (maybe != null and shape == .corner) 0 else 1;
}

pub fn main() u8 {
    var items = [_]i32{ 3, 1, 4 };
    return @intCast(look(&items, "zig", 7, .{ .corner = .{ .x = 5, .y = 6 } }));
}
