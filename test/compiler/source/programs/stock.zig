// Slices, optionals, error unions and generic functions.
const Point = struct { x: i32, y: i32 };
const Failure = error{Empty};

var zero: i32 = 0;
var total: u64 = 12;

noinline fn moved(from: Point, by: i32) Point {
    return .{ .x = from.x + by, .y = from.y - by };
}

noinline fn first(items: []const i32) Failure!i32 {
    return if (items.len == 0) error.Empty else items[0];
}

noinline fn rest(name: []const u8) []const u8 {
    total += name.len;
    return name[1..];
}

noinline fn doubled(maybe: ?i32) ?i32 {
    return if (maybe) |value| 2 * value else null;
}

noinline fn larger(comptime T: type, left: T, right: T) T {
    return if (left > right) left else right;
}

pub fn main() u8 {
    const none = @as(*volatile i32, &zero).*;
    const start: usize = @intCast(none);
    var items = [_]i32{ 3, 1, 4 };
    const point = moved(.{ .x = 1 + none, .y = 2 + none }, 10 + none);
    const found = (first(items[start..]) catch 0) + (first(items[0..start]) catch 0);
    const name = rest("zig"[start..]);
    const twice = (doubled(none + 4) orelse 0) + (doubled(if (none == 0) null else none) orelse 0);
    const most = larger(i32, none, 7 + none) + @as(i32, larger(u8, @intCast(2 + none), @intCast(none)));
    return @intCast(point.x + point.y + found + twice + most + @as(i32, name[name.len - 1]) - 126);
}
