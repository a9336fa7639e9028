// Follows the allocator, and shows the lines and call stacks that leak, and those that hold the most memory.
//
// Parameters:
//   malloc, calloc, realloc, free   The allocator's functions, as globs, where it is not found.
//
// Example: whamm run -p allocs app.wasm

report var allocations: u64;
report var frees: u64;
report var peak_bytes: max<u64>;
report var live_bytes: u64;
report var sizes: hist;
report var bytes_at_peak: map<stack, max<u64>>;
report var leaked_bytes: map<stack, u64>;
// Empty for a module without source lines.
report var leaked_bytes_by_line: map<stack, u64>;
// What the language's library keeps for itself, such as the environment.
report var library_bytes: map<stack, u64>;

// A reset starts the report afresh, so only the latest `allocations` of all blocks are in it.
var last_block: u64;

// The stacks whose bytes have changed since the peak: as a list, and as a set.
var changes: map<u32, stack>;
var has_changed: map<stack, bool>;

fn add(bytes: map<stack, u64>, key: stack, amount: u64) {
    var sum = bytes[key] + amount;
    if (sum == 0) {
        bytes.delete(key);
    } else {
        bytes[key] = sum;
    }
}

fn account(amount: u64, origin: stack, origin_lines: stack, by_library: bool) {
    live_bytes += amount;
    if (by_library) {
        add(library_bytes, origin, amount);
    } else {
        add(leaked_bytes, origin, amount);
    }
    if (has_lines && !by_library) {
        add(leaked_bytes_by_line, origin_lines, amount);
    }
    if (!has_changed[origin]) {
        has_changed[origin] = true;
        changes[changes.len()] = origin;
    }
}

fn note_peak() {
    peak_bytes.add(live_bytes);
    while (changes.len() > 0) {
        var changed = changes[changes.len() - 1];
        changes.delete(changes.len() - 1);
        has_changed[changed] = false;
        var bytes = leaked_bytes[changed] + library_bytes[changed];
        bytes_at_peak.delete(changed);
        if (bytes > 0) {
            bytes_at_peak[changed].add(bytes);
        }
    }
}

wasm:heap:alloc {
    allocations++;
    last_block = block_number;
    sizes.add(size);
    account(size, origin, origin_lines, by_library);
    if (live_bytes > peak_bytes) {
        note_peak();
    }
}

wasm:heap:free {
    frees++;
    if (last_block - block_number < allocations) {
        account(0 - size, origin, origin_lines, by_library);
    }
}
