// Simulates a data cache that evicts the least recently used line, and shows who misses it.
//
// Loads, stores and atomic updates count, once for each line that they touch. Bulk operations do not.
//
// Parameters:
//   cache_size   In bytes (32768).
//   line_size    In bytes (64).
//   ways         The lines in a set (8).
//
// Example: whamm run -p cache -D cache_size=4096 -D ways=2 app.wasm

param cache_size: u64 = 32768;
param line_size: u64 = 64;
param ways: u64 = 8;

report var hits: u64;
report var misses: u64;
report var misses_by_function: map<str, u64>;

// The slots of each set, most recent first. Each holds a line's number plus one, so that 0 is empty.
var slots: [u64; max(ways, cache_size / line_size)];

fn first_slot(number: u64) -> u64 {
    return number % max(1, cache_size / line_size / ways) * ways;
}

// Moves the first line to the front of its set, and goes on with the next.
fn touch(start: u64, length: u64, function: u32) {
    var number = start / line_size;
    var carried = number + 1;
    var way: u64 = 0;
    while (way < ways) {
        var slot = first_slot(number) + way % ways;
        var held = slots[slot];
        slots[slot] = carried;
        if (held == number + 1) {
            break;
        }
        carried = held;
        way++;
    }
    if (way < ways) {
        hits++;
    } else {
        misses++;
        misses_by_function[func_name(function)]++;
    }
    var inside = line_size - start % line_size;
    if (length > inside) {
        touch(start + inside, length - inside, function);
    }
}

// Most accesses end in the line that their first one's set used last, and change nothing. Neighbours share no set.
fn access(start: u64, length: u64, function: u32) {
    var may_skip = length <= line_size && cache_size / line_size / ways > 1;
    if (may_skip && slots[first_slot(start / line_size)] == (start + length - 1) / line_size + 1) {
        hits++;
    } else {
        touch(start, length, function);
    }
}

// `after` never sees an access that traps.
wasm:opcode:*load*|*store*|*rmw*:after / memory == APP_MEMID / {
    access(effective_addr as u64, data_size, fid);
}
