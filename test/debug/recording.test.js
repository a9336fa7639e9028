// A recording in place of WASI: the debugger must go the recorded way, forwards and backwards.
import { describe, expect, it } from "vitest";
import { framePart, readRecording, recordingHead } from "../../src/replay/file.js";
import { planRecording } from "../../src/replay/record/prepare.js";
import { Recorder } from "../../src/replay/record/recorder.js";
import { readModule } from "../../src/wasm/module.js";
import { assemble } from "../../src/wasm/text.js";
import { NODES, workspace } from "../cli/whamm.js";
import { randomOf, seedsOf } from "../compiler/fuzz/seeds.js";
import { debug, withProbes } from "./debugging.js";
import { expectWayBack } from "./trails.js";

/** Records what `play` does with the exports, and opens that in a session. `makeHost` gets them too. */
function debugRecorded(text, makeHost, play, settings) {
  const bytes = assemble({ name: "app.wat", text });
  const parts = [recordingHead({ name: "app.wasm", bytes })];
  const sink = { write: (part) => parts.push(framePart(part)), onRefusal: expect.unreachable };
  const [recorder, exports] = [new Recorder(planRecording(readModule(bytes)), sink), {}];
  const instance = new WebAssembly.Instance(
    new WebAssembly.Module(bytes),
    recorder.imports({ env: makeHost(exports) }),
  );
  Object.assign(exports, recorder.connect(instance.exports));
  recorder.start();
  play(exports);
  recorder.close();
  return debug(bytes, undefined, { recording: readRecording(Buffer.concat(parts), "app.wrec"), ...settings });
}

function attempt(action) {
  try {
    return action();
  } catch {
    return -1;
  }
}

const APP = `(module (import "env" "ask" (func $ask (param i32) (result i32))) (import "env" "e" (tag $e (param i32)))
  (export "ask" (func $ask)) (memory 1) (global $sum (export "sum") (mut i32) (i32.const 0))
  (func $add (export "add") (param $n i32) (param $x f64) (result f64)
    (global.set $sum (i32.add (i32.mul (global.get $sum) (i32.const 3)) (local.get $n)))
    (drop (memory.grow (i32.eq (local.get $n) (i32.const 1))))
    (f64.mul (local.get $x) (f64.convert_i32_s (global.get $sum))))
  (func (export "divide") (param $n i32) (result i32) (i32.div_u (i32.const 6) (i32.and (local.get $n) (i32.const 1))))
  (func (export "raise") (param $n i32) (throw $e (local.get $n)))
  (func $plain (export "plain") (param $n i32) (result i32) (call $ask (local.get $n)))
  (func (export "tail") (param $n i32) (result i32) (return_call $ask (local.get $n)))
  (func (export "guarded") (param $n i32) (result i32)
    (drop (call $add (try (result i32) (do (call $plain (local.get $n))) (catch $e) (catch_all (i32.const 7))) (f64.const 1)))
    (global.get $sum)))`;
const tag = new WebAssembly.Tag({ parameters: ["i32"] });

const MONITOR = `report var calls: map<u32, u64>; report var crossings: u64;
  wasm:func:entry { calls[depth]++; }
  wasm:import:entry { crossings++; }
  wasm:export:exit { crossings++; }`;

describe.each(seedsOf(4))("a random host %i", (seed) => {
  it.each(["without", "with"])(
    "that calls back, throws and catches is replayed %s probes, both ways",
    async (way) => {
      const random = randomOf(seed);
      const call = (exports) =>
        exports[["add", "divide", "raise", "plain", "tail", "guarded", "guarded", "ask"][random(8)]](
          random(4),
          0.5,
        );
      const makeHost = (exports) => {
        const ways = [
          () => random(9),
          () => call(exports),
          () => attempt(() => call(exports)),
          () => (exports.sum.value = random(9)),
          () => JSON.parse("{"),
          () => {
            throw new WebAssembly.Exception(tag, [random(9)]);
          },
        ];
        return { e: tag, ask: () => ways[random(ways.length)]() };
      };
      let sum;
      const play = (exports) => {
        for (let turn = 0; turn < 12; turn++) attempt(() => call(exports));
        exports.add(2, 1);
        sum = exports.sum.value;
      };
      const send = debugRecorded(APP, makeHost, play, {
        history: { milliseconds: seed % 2 ? 0 : 200 },
        ...(way === "with" && (await withProbes(APP, MONITOR))),
      });
      for (let stop = send("run"); !stop.startsWith("The recording ends here."); stop = send("continue"))
        expect(stop).toContain("The host went on");
      expect(send("print sum")).toBe(`${sum}`);
      expectWayBack(send, 400);
    },
  );
});

describe("a recording", () => {
  const callingBack = (exports) => ({ e: tag, ask: (n) => (n > 0 ? exports.add(n, 2) : JSON.parse("")) });

  it("shows the host between the frames, and names it as a writer", () => {
    const send = debugRecorded(
      APP,
      callingBack,
      (exports) => (exports.plain(4), (exports.sum.value = 9), exports.add(0, 0)),
    );
    expect(send("break add", "run", "bt")).toMatch(
      /^#0 +add.*n=4, x=2.*\n +called back by the host, from env.ask\n#1 +plain/,
    );
    expect(send("delete", "continue", "watch sum", "reverse-continue", "reverse-continue")).toContain(
      "changed from 4 to 9, by the host",
    );
  });

  it("stops at a script's trap, though the host would have caught one", async () => {
    const probes = await withProbes(APP, `wasm:opcode:i32.div_u:before / arg0 == 0 / { trap("even"); }`);
    const play = (exports) => [1, 2, 3].forEach((n) => attempt(() => exports.divide(n)));
    const send = debugRecorded(APP, callingBack, play, probes);
    expect(send("run")).toMatch(/^Trap: the script stopped the program: even\ndivide\+\d+ \(n=2\)/);
    expect(send("continue")).toMatch(/^Trap: .*even/);
    expect(send("break divide", "reverse-continue", "reverse-continue")).toContain("n=1");
  });

  it("stops where a change makes the program go another way, until that is undone", () => {
    const send = debugRecorded(APP, callingBack, (exports) => exports.plain(4));
    expect(send("start", "set n = 5", "continue")).toMatch(
      /another way .* calls env.ask\(5\), where in the recording it calls env.ask\(4\)/,
    );
    expect(send("next")).toContain("goes no further");
    expect(send("run")).toBe("The recording ends here.");
  });

  it("keeps the frames of an import that throws at its end", () => {
    const send = debugRecorded(APP, callingBack, (exports) => attempt(() => exports.plain(0)));
    expect(send("run")).toMatch(/where env.ask throws: Unexpected end of JSON input\nplain\+\d+ \(n=0\)/);
    expect(send("reverse-stepi", "print arg0")).toBe("0");
  });

  it("follows an exception through the host to a handler beyond it", () => {
    const passingOn = (exports) => ({ e: tag, ask: (n) => exports.raise(n) });
    const send = debugRecorded(APP, passingOn, (exports) => exports.guarded(5));
    expect(send("run")).toContain("The host went on after this");
    expect(send("break add", "continue")).toContain("n=5");
  });

  describe("with a table that the host changes", () => {
    const app = `(module (table (export "table") 1 funcref) (type $t (func (result i32)))
      (func (export "one") (type $t) (i32.const 1))
      (func (export "call") (result i32) (call_indirect (type $t) (i32.const 0)))
      (func (export "get") (local $f funcref) (local.set $f (table.get 0 (i32.const 0)))))`;
    const callWith = ({ table, call }, callee) => (table.set(0, callee), attempt(call));

    it("stops at a call of a slot that has been emptied, also after going back", () => {
      const play = (exports) => [exports.one, null, exports.one].forEach((each) => callWith(exports, each));
      const send = debugRecorded(app, () => ({}), play, { history: { milliseconds: 0 } });
      expect(send("run")).toMatch(/^Trap: .*call\+\d+/s);
      expect(send("continue", "break one", "reverse-continue", "reverse-continue", "continue")).toMatch(
        /^Trap: /,
      );
    });

    it("takes no function of the host for one of the module", () => {
      const other = assemble({
        name: "other.wat",
        text: `(module (func (export "f") (result i32) (i32.const 2)))`,
      });
      const { f } = new WebAssembly.Instance(new WebAssembly.Module(other)).exports;
      const send = debugRecorded(
        app,
        () => ({}),
        ({ table, get }) => (table.set(0, f), get()),
      );
      expect(send("break get", "run", "stepi 3", "print f")).toBe("<funcref>");
    });
  });
});

it.each(NODES)(
  "on Node %i, a recording of `run` gives the same random bytes, and its output once",
  (_, node) => {
    const app = `(module (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
    (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
    (memory (export "memory") 1) (data (i32.const 0) "\\08\\00\\00\\00\\03\\00\\00\\00hi\\n")
    (func (export "f") (result i32)
      (drop (call $random (i32.const 32) (i32.const 4)))
      (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 16))) (i32.load (i32.const 32))))`;
    const { whamm, shell } = workspace({ "app.wat": app }, node);
    const number = whamm("run app.wat --record app.wrec --invoke f").stdout.split("\n")[1];
    const { stdout, stderr } = shell(
      "printf 'run\\nwatch load_i32(32)\\nrc\\ndelete\\nc' | whamm debug app.wrec",
    );
    expect([stdout.match(/^hi$/gm).length, stderr]).toEqual([1, ""]);
    expect(stdout).toContain(`changed from 0 to ${number}, by wasi_snapshot_preview1.random_get`);
    expect(whamm("debug app.wrec --invoke f").stderr).toContain("takes no --invoke");
  },
);
