// A module without WASI, and a script that uses all that a host offers.
export const APP = `(module
  (memory 1)
  (data (i32.const 16) "héllo\\00")
  (func $store (export "store") (param $address i32) (param $value i32) (i32.store (local.get $address) (local.get $value)))
  (func (export "grow") (drop (memory.grow (i32.const 1))))
  (func (export "crash") (call $store (i32.const 0) (i32.const 1)) unreachable))`;

export const SCRIPT = `
  use audit { fn allow(address: u32, by: str) -> bool; }
  report var refused: map<u32, u64>;
  wasm:opcode:i32.store:before {
    printf("store %d in %s\\n", arg0, fname);
    if (!audit.allow(arg1 as u32, fname)) { refused[arg1 as u32]++; }
  }`;
