// Counts each function's cache misses, with the simulator in cache.ts.
use cache;

param size: i32 = 8192;
param line_size: i32 = 64;
param ways: i32 = 4;

report var accesses: u64;
report var misses: map<str, u64>;

@init cache.configure(size, line_size, ways);

wasm:opcode:*load*|*store*:before {
    accesses++;
    misses[fname] += cache.access(effective_addr as i32, data_size as i32) as u64;
}
