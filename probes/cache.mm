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

// Moves each line to the front of its set.
fn touch(start: u64, length: u64, function: u32) {
    var number = start / line_size;
    while (number * line_size < start + length) {
        var slot = first_slot(number);
        var last = slot + ways;
        var carried = number + 1;
        while (slot < last) {
            var held = slots[slot];
            slots[slot] = carried;
            if (held == number + 1) {
                break;
            }
            carried = held;
            slot++;
        }
        if (slot < last) {
            hits++;
        } else {
            misses++;
            misses_by_function[func_name(function)]++;
        }
        number++;
    }
}

// Most accesses lie within the line that their set used last, and change nothing.
fn access(start: u64, length: u64, function: u32) {
    var number = start / line_size;
    if (slots[first_slot(number)] == number + 1 && start % line_size + length <= line_size) {
        hits++;
    } else {
        touch(start, length, function);
    }
}

wasm:opcode:*load*|*store*|*rmw*:before / memory == APP_MEMID / {
    access(effective_addr as u64, data_size, fid);
}
