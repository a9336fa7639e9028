// The program of tour.c, in Zig.
const std = @import("std");

noinline fn fib(n: u32) u32 {
    if (n < 2) return n;
    return fib(n - 1) + fib(n - 2);
}

fn twice(n: u32) u32 {
    return 2 * n;
}

fn square(n: u32) u32 {
    return n * n;
}

var steps = [_]*const fn (u32) u32{ twice, square, square };

noinline fn make_row(length: usize) ?[*]u32 {
    return @ptrCast(@alignCast(std.c.malloc(length * @sizeOf(u32))));
}

pub fn main() u8 {
    var sum: u32 = 0;
    for (0..30) |i| {
        const row = make_row(100) orelse {
            _ = std.c.printf("no memory for row %d\n", i);
            return 3;
        };
        row[0] = steps[i % 3](i);
        sum += row[0];
        if (i % 10 != 0) std.c.free(row);
    }
    _ = std.c.printf("fib %d, sum %d\n", fib(10), sum);
    return 0;
}
