// What the service exports at /metrics.
report var instructions: u64;
report var calls: map<str, u64>;
report var inputs: hist;

wasm:opcode:*:before { instructions++; }

wasm:func:entry { calls[fname]++; }

wasm:func(local0: i32):entry / fname == "steps" / { inputs.add(local0); }
