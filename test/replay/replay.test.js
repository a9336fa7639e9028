import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { noteImport } from "../../src/replay/record/recorder.js";
import { assemble, fileOf, recorderOf, replay, withProbes } from "./recording.js";

/** `sum(n)` asks the host for n numbers, which it writes to the memory, and tells it each subtotal. */
const SUMS = await assemble(`(module
  (import "host" "next" (func $next (param i32)))
  (memory (export "memory") 1)
  (func $sum (export "sum") (param $n i32) (result i32) (local $total i32)
    (loop
      (call $next (local.get $total))
      (local.set $total (i32.add (local.get $total) (i32.load (i32.const 16))))
      (br_if 0 (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $total))
  (func $crash (export "crash") unreachable))`);
const LOADS = "report var loads: u32; wasm:opcode:i32.load:before { loads++; }";

function sums(onNext = () => {}) {
  const next = (total) => ((new Int32Array(live.exports.memory.buffer)[4] = total + 1), onNext(total));
  const live = recorderOf(SUMS).start({ host: { next } });
  return live;
}

const valueOf = ({ report }) => report.rows[0].value;

describe("a replay that goes another way", () => {
  const live = sums();
  live.exports.sum(4);
  const recording = live.end();

  test.each([
    [
      "wasm:opcode:i32.add:before / arg0 == 4 / { arg0 = 40; }",
      "after 3 calls of the host: the program calls host.next(43), where in the recording it calls host.next(7)",
    ],
    [
      "wasm:opcode:i32.add:before / arg0 == 8 / { arg0 = 0; }",
      "after 4 calls of the host: the program returns 7, where in the recording it returns 15",
    ],
    [
      "wasm:opcode:br_if:before { arg0 = 0; }",
      "after 1 call of the host: the program returns 1, where in the recording it calls host.next(1)",
    ],
  ])("stops at the first difference: %s", async (script, message) => {
    const { status, notes } = replay(recording, await withProbes(script, SUMS));
    expect([status, notes]).toEqual([1, [`the replay goes another way ${message}`]]);
  });

  test("ends with the reason of a script's trap", async () => {
    const script = `${LOADS} wasm:opcode:call:before / arg0 == 3 / { trap("enough"); }`;
    const outcome = replay(recording, await withProbes(script, SUMS));
    expect(outcome).toMatchObject({ status: 134, trap: { kind: "script", reason: "enough" }, notes: [] });
    expect(valueOf(outcome)).toBe(2);
  });

  test("leaves it to the outcome to show that reason", async () => {
    const folder = mkdtempSync(join(tmpdir(), "replay-"));
    const path = join(folder, "output");
    const stream = openSync(path, "w");
    const script = 'wasm:opcode:call:before / arg0 == 3 / { printf("last words\\n"); trap("enough"); }';
    replay(recording, await withProbes(script, SUMS), { stdout: stream, stderr: stream });
    closeSync(stream);
    const output = readFileSync(path, "utf8");
    rmSync(folder, { recursive: true });
    expect(output).toBe("last words\n");
  });
});

describe("the ending", () => {
  test("is the trap of the last call", () => {
    const live = sums();
    expect(live.exports.crash).toThrow("unreachable");
    expect(replay(live.end(), SUMS)).toMatchObject({
      status: 134,
      trap: { reason: "unreachable" },
      notes: [],
    });
  });

  test("shows a trap that the host survived", () => {
    const live = sums();
    expect(live.exports.crash).toThrow("unreachable");
    live.exports.sum(1);
    const notes = [expect.stringContaining("caught a trap")];
    expect(replay(live.end(), SUMS)).toMatchObject({ status: 0, trap: { reason: "unreachable" }, notes });
  });

  test("is the error that an import threw", () => {
    const live = sums(() => JSON.parse("{"));
    expect(() => live.exports.sum(1)).toThrow(SyntaxError);
    expect(replay(live.end(), SUMS)).toMatchObject({
      status: 134,
      trap: { reason: expect.stringContaining("JSON") },
    });
  });

  test("of a file that is cut anywhere is after its last whole part", async () => {
    const live = sums(() => live.flush());
    live.exports.sum(5);
    const [recording, probed] = [live.end(), await withProbes(LOADS, SUMS)];
    const counts = new Set();
    for (let length = fileOf(SUMS, live.parts.slice(0, 1)).length; length < recording.length; length++) {
      const outcome = replay(recording.subarray(0, length), probed);
      expect(outcome.notes).toEqual([expect.stringContaining("the recording ends early")]);
      counts.add(valueOf(outcome));
    }
    expect([...counts]).toEqual([0, 1, 2, 3, 4]);
  });
});

test("a write of several megabytes, a second memory and a 64-bit memory are replayed", async () => {
  const app = await assemble(`(module
    (memory $wide (export "wide") i64 60) (memory $own 60)
    (func (export "last") (result i32)
      (memory.copy $own $wide (i32.const 0) (i64.const 0) (i32.const 3000000))
      (i32.load $own (i32.const 2999996))))`);
  const live = recorderOf(app).start({});
  new Uint8Array(live.exports.wide.buffer).fill(1, 0, 3_000_000);
  expect(live.exports.last()).toBe(0x01010101);
  expect(replay(live.end(), app)).toMatchObject({ status: 0, notes: [] });
  expect(Math.max(...live.parts.map(({ length }) => length))).toBeLessThan(1_400_000);
});

test("objects of Wasm GC keep their identity as they pass through the host", async () => {
  const app = await assemble(`(module (type $box (struct (field i32)))
    (func (export "box") (param i32) (result (ref $box)) (struct.new $box (local.get 0)))
    (func (export "open") (param (ref $box)) (result i32) (struct.get $box 0 (local.get 0))))`);
  const live = recorderOf(app).start({});
  const boxes = [5, 6, 7].map((value) => live.exports.box(value));
  expect([2, 0, 1].map((at) => live.exports.open(boxes[at]))).toEqual([7, 5, 6]);
  expect(replay(live.end(), app)).toMatchObject({ status: 0, notes: [] });
});

describe("what cannot be replayed", () => {
  test.each([
    ['(memory (export "memory") 1 1 shared)', "other threads may write it"],
    ['(import "wasm:js-string" "length" (func (param externref) (result i32)))', "the engine serves unseen"],
    ['(global (export "callback") (mut funcref) (ref.null func))', "through a global"],
  ])("is refused ahead: %s", async (fields, reason) => {
    expect(recorderOf(await assemble(`(module ${fields} (func))`)).refusal).toContain(reason);
  });

  test("ends the recording where another module takes its memory, and the program runs on", async () => {
    const live = sums();
    live.exports.sum(2);
    noteImport(live.exports.memory);
    expect(live.exports.sum(3)).toBe(7);
    expect(live.refusals).toEqual(["it shares a memory with another module"]);
    const outcome = replay(live.end(), await withProbes(LOADS, SUMS));
    expect(outcome.notes).toEqual(["the recording ends early: it shares a memory with another module"]);
    expect(valueOf(outcome)).toBe(2);
  });
});
