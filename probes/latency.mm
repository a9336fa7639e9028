// Counts and times the calls between the module and its host, for each export and import.
//
// A call fails if an exception or a trap ends it. Only those that return are timed, and none is if the
// host gives no clock.
//
// Example: whamm exec -p latency --listen 9464 -- node server.js

@optional_probes;

frame var began: u64;

wasm:export|import:entry {
    report var calls: u64;
    calls++;
    began = now();
}

wasm:export|import:exit {
    report var total_ns: u64;
    report var longest_ns: max<u64>;
    report var nanoseconds: hist;
    // Without a clock, `now()` is always 0.
    var ended = now();
    if (ended != 0) {
        var taken = ended - began;
        total_ns += taken;
        longest_ns.add(taken);
        nanoseconds.add(taken);
    }
}

wasm:export|import:fail {
    report var failures: u64;
    failures++;
}
