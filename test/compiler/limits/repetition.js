// Calls `instrument` over and over, and prints by how many bytes each heap grew once it was warm.
import { readFileSync } from "node:fs";
import { instrument } from "whamm-ts";
import { heapTop } from "../../../dist/compiler/link/capacity.js";

const app = readFileSync(new URL("../../../examples/primes.wat", import.meta.url));
const libs = {
  lib: `(module (func (export "invert") (param i32) (result i32) (i32.div_u (i32.const 1) (local.get 0))))`,
};
const SCRIPTS = [
  (round) => `report var n${round}: u64; wasm:opcode:br*:before { n${round} += ${round}; }`,
  (round) => `wasm:func:exit { printf("${round}"); }`,
  () => "use lib; wasm:func:entry / @static lib.invert(0) == 1 / { }",
  (round) => `var n = missing${round};`,
];

async function heapsAfter(rounds) {
  for (let round = 0; round < rounds; round++) {
    await instrument({ app, libs, script: SCRIPTS[round % SCRIPTS.length](round) }).catch((error) => {
      if (error.name !== "WhammError") throw error;
    });
  }
  globalThis.gc();
  return [process.memoryUsage().heapUsed, heapTop()];
}

const [warm, later] = [await heapsAfter(400), await heapsAfter(2000)];
console.log(JSON.stringify({ javascript: later[0] - warm[0], binaryen: later[1] - warm[1] }));
