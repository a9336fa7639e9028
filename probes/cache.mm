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
var slots: map<u64, u64>;
var sets = max(1, cache_size / line_size / ways);

// Moves the line to the front of its set, and tells whether it was there.
fn touch(number: u64) -> bool {
    var slot = number % sets * ways;
    var last = slot + ways;
    var carried = number + 1;
    while (slot < last) {
        var held = slots[slot];
        slots[slot] = carried;
        if (held == number + 1) {
            return true;
        }
        carried = held;
        slot++;
    }
    return false;
}

fn access(start: u64, length: u64, name: str) {
    var number = start / line_size;
    while (number * line_size < start + length) {
        if (touch(number)) {
            hits++;
        } else {
            misses++;
            misses_by_function[name]++;
        }
        number++;
    }
}

wasm:opcode:*load*|*store*|*rmw*:before / memory == APP_MEMID / {
    access(effective_addr as u64, data_size, func_name(fid));
}
