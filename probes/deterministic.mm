// Makes runs repeatable: one kind of NaN, and a fixed clock and random source for WASI.
//
// Relaxed SIMD, threads, files and other imports can still differ between runs.
//
// Parameters:
//   epoch   The first reading of the clock, in seconds since 1970 (946684800, the start of 2000).
//   tick    The nanoseconds that pass with each reading (1000000).
//   seed    The seed of the random bytes (0).
//
// Example: whamm run -p deterministic -D seed=7 app.wasm

@optional_probes;

param epoch: u64 = 946_684_800;
param tick: u64 = 1_000_000;
param seed: u64 = 0;

var clock_now = epoch * 1_000_000_000;
seed_random(seed);

// clock_time_get(clock, precision, result)
wasm:import:exit(param2: u32, result0: u32) / name == "clock_time_get" && result0 == 0 / {
    store_u64(param2, clock_now);
    clock_now += tick;
}

// From the latest reading of the clock.
fn time_until(deadline: u64) -> u64 {
    return deadline - min(deadline, clock_now - min(clock_now, tick));
}

// The host would wait for a deadline on its own clock, so it gets the time that is left. These are the
// deadlines, by the address of their subscription.
var deadlines: map<u64, u64>;

// poll_oneoff(subscriptions, events, count, result)
wasm:import:entry(param0: u32, param2: u32) / name == "poll_oneoff" && has_memory / {
    var at = param0 as u64;
    var end = at + 48 * param2 as u64;
    while (at < end && end <= mem_size(APP_MEMID) as u64 * page_size(APP_MEMID) as u64) {
        var is_deadline = load_u8(at + 8) == 0 && load_u16(at + 40) == 1;
        if (is_deadline) {
            deadlines[at] = load_u64(at + 24);
            store_u64(at + 24, time_until(deadlines[at]));
            store_u16(at + 40, 0);
        }
        at += 48;
    }
}

wasm:import:exit / name == "poll_oneoff" && has_memory / {
    for (at, deadline in deadlines) {
        store_u64(at + 24, deadline);
        store_u16(at + 40, 1);
    }
    deadlines.clear();
}

fn fill_randomly(address: u32, length: u32) {
    var done: u32;
    while (done < length) {
        store_u8(address + done, random() as u8);
        done++;
    }
}

// random_get(buffer, length)
wasm:import:exit(param0: u32, param1: u32, result0: u32) / name == "random_get" && result0 == 0 / {
    fill_randomly(param0, param1);
}

// WASI 0.2, in a component that does not go through the adapter.
var real_now: u64;

wasm:import:exit(result0: u64) / import_module.starts_with("wasi:clocks/monotonic-clock@0.2") && name == "now" / {
    real_now = result0;
    result0 = clock_now;
    clock_now += tick;
}

// A deadline must be one of the host's clock again.
wasm:import:entry(param0: u64) / import_module.starts_with("wasi:clocks/") && name == "subscribe-instant" / {
    param0 = real_now + time_until(param0);
}

wasm:import:exit(param0: u32) / import_module.starts_with("wasi:clocks/wall-clock@0.2") && name == "now" / {
    store_u64(param0, clock_now / 1_000_000_000);
    store_u32(param0 + 8, (clock_now % 1_000_000_000) as u32);
    clock_now += tick;
}

wasm:import:exit(result0: u64) / import_module.starts_with("wasi:random/") / {
    result0 = random();
}

wasm:import:exit(param0: u32) / import_module.starts_with("wasi:random/") && name == "insecure-seed" / {
    fill_randomly(param0, 16);
}

// The result is a list: its address and its length.
wasm:import:exit(param1: u32) / import_module.starts_with("wasi:random/") && name.ends_with("-bytes") / {
    fill_randomly(load_u32(param1), load_u32(param1 + 4));
}

// Engines may choose the sign and payload of a NaN that arithmetic makes.
fn plain_f32(bits: u64) -> u64 {
    return (bits & 0x7fffffff) > 0x7f800000 ? 0x7fc00000 : bits & 0xffffffff;
}

fn plain_f64(bits: u64) -> u64 {
    return (bits & 0x7fffffffffffffff) > 0x7ff0000000000000 ? 0x7ff8000000000000 : bits;
}

wasm:opcode:f*.add|f*.sub|f*.mul|f*.div|f*.sqrt|f*.min|f*.max|f*.ceil|f*.floor|f*.trunc|f*.nearest|f*mote_*<T: float>(res0: T):after
/ res0 != res0 / {
    res0 = nan;
}

wasm:opcode:f*.add|f*.sub|f*.mul|f*.div|f*.sqrt|f*.min|f*.max|f*.ceil|f*.floor|f*.trunc|f*.nearest|f*mote_*(res0: v128):after {
    if (opname.starts_with("f64")) {
        res0 = (plain_f64(res0.0), plain_f64(res0.1));
    } else {
        res0.0 = plain_f32(res0.0 >> 32) << 32 | plain_f32(res0.0);
        res0.1 = plain_f32(res0.1 >> 32) << 32 | plain_f32(res0.1);
    }
}
