import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { instrument } from "../../src/index.js";
import { sumReports } from "../../src/report/sum.js";

/** Both threads meet at a barrier. Then each adds to one word atomically, and to another under a lock. */
const APP = `(module
  (import "env" "memory" (memory 1 1 shared))
  (func $meet
    (drop (i32.atomic.rmw.add (i32.const 0) (i32.const 1)))
    (drop (memory.atomic.notify (i32.const 0) (i32.const 1)))
    (drop (memory.atomic.wait32 (i32.const 0) (i32.const 1) (i64.const -1))))
  (func $locked
    (loop $retry (br_if $retry (i32.atomic.rmw.cmpxchg (i32.const 8) (i32.const 0) (i32.const 1))))
    (i32.store (i32.const 12) (i32.add (i32.load (i32.const 12)) (i32.const 1)))
    (i32.atomic.store (i32.const 8) (i32.const 0)))
  (func $work (export "work") (param $rounds i32)
    (call $meet)
    (loop $next
      (drop (i32.atomic.rmw.add (i32.const 4) (i32.const 1)))
      (call $locked)
      (br_if $next (local.tee $rounds (i32.sub (local.get $rounds) (i32.const 1)))))))`;

const SCRIPT = `
  report var stores: u64;
  report var additions: map<u32, u64>;
  wasm:opcode:i32.store:before { stores++; }
  wasm:opcode:i32.atomic.rmw.add:before { additions[effective_addr as u32] += arg0 as u64; }`;

test("two threads share the application's memory, and each counts its own work", async () => {
  const module = new WebAssembly.Module((await instrument({ app: APP, script: SCRIPT })).wasm);
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  const reports = await Promise.all(
    [3000, 2000].map(async (rounds) => {
      const workerData = { module, memory, rounds };
      const [rows] = await once(
        new Worker(new URL("thread.js", import.meta.url), { workerData, execArgv: [] }),
        "message",
      );
      return rows;
    }),
  );
  const words = new Uint32Array(memory.buffer);
  expect([...words.subarray(0, 4)]).toEqual([2, 5000, 0, 5000]);
  expect(words.subarray(4).some(Boolean)).toBe(false);

  const valuesOf = (rows) => Object.fromEntries(rows.map(({ name, value }) => [name, value]));
  const after = (rounds, threads) => ({
    stores: rounds,
    additions: new Map([
      [0, threads],
      [4, rounds],
    ]),
  });
  expect(reports.map(valuesOf)).toEqual([after(3000n, 1n), after(2000n, 1n)]);
  expect(valuesOf(sumReports(reports))).toEqual(after(5000n, 2n));
});
