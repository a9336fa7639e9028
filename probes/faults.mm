// Makes an import, a function or `memory.grow` fail: always, on one call, or at random.
//
// The failing call does not run, and gives `value`. A host can pause the faults with `set_armed(0)`.
//
// Parameters:
//   fail          The name of the import or function, or `memory.grow`. It may be a glob, such as `fd_*`.
//   value         What it gives (-1). A WASI call gives an error number, such as 51 for a full disk.
//   nth           Fail only this call, counted from 1 (every call).
//   skip          Let this many calls succeed first (0).
//   probability   The chance that a call fails (1).
//   seed          The same seed fails the same calls (0).
//
// Example: whamm run -p faults -D fail=malloc -D value=0 -D nth=3 app.wasm

@optional_probes;

param fail: str = "";
param value: i64 = -1;
param nth: u64 = 0;
param skip: u64 = 0;
param probability: f64 = 1;
param seed: u64 = 0;

report var attempts: u64;
report var faults: u64;
export var armed = true;
frame var failing: bool;

seed_random(seed);

fn is_due() -> bool {
    if (!armed) {
        return false;
    }
    attempts++;
    // The top 53 bits make a number from 0 to just below 1.
    var due = attempts > skip && (nth == 0 || attempts == nth) && (random() >> 11) as f64 / 0x20000000000000 < probability;
    faults += due as u64;
    return due;
}

wasm:import:entry<T: numeric>(result0: T) / name.matches(fail) && is_due() / {
    result0 = value as T;
    return_early();
}

wasm:func:entry / func_name(fid).matches(fail) / {
    failing = is_due();
}

wasm:func:entry<T: numeric>(result0: T) / func_name(fid).matches(fail) && failing / {
    result0 = value as T;
}

wasm:func:entry / func_name(fid).matches(fail) && failing / {
    return_early();
}

// No memory can grow by this much.
wasm:opcode:memory.grow:before / opname.matches(fail) && is_due() / {
    arg0 = -1;
}
