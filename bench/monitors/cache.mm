// The misses of a simulated data cache, through a library.
use cache;

report var accesses: u64;
report var misses: u64;

@init cache.configure(32768, 64, 4);

wasm:opcode:*load*|*store*:before {
    accesses++;
    var missed: i32 = cache.access(effective_addr as i32, data_size as i32);
    misses = misses + (missed as u64);
}
