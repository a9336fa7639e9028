// Going back must give exactly the states that going forward gave.
import { describe, expect, it } from "vitest";
import { seedsOf } from "../compiler/fuzz/seeds.js";
import { debug, SHARES } from "./debugging.js";
import { randomProgram, stateOf } from "./random-programs.js";
import { expectWayBack, statesOf, trail } from "./trails.js";

/** With no time between them, a checkpoint is taken at every chance. */
const limitsFor = (seed) => ({ history: { milliseconds: seed % 2 ? 0 : 200 } });

describe.each(seedsOf(2))("random program %i", (seed) => {
  it("comes back through each state that its steps went through", () => {
    expectWayBack(debug(randomProgram(seed), undefined, limitsFor(seed)), 100);
  });

  it("meets the same breakpoints and changes backwards, also far into a run", () => {
    const send = debug(randomProgram(seed, 24, 30_000), undefined, limitsFor(seed));
    send("start", "break f3 if a % 8 < 2");
    const hits = trail(send, "continue", Infinity);
    expect(hits.length).toBeGreaterThan(2);
    expect(statesOf(trail(send, "reverse-continue", Infinity))).toEqual(statesOf(hits).reverse());

    send("continue", "continue", "delete", "watch 4, 6", "watch y");
    const changesOf = (stops) => stops.map(({ printed }) => printed.match(/^Watchpoint.*/gm));
    const changes = changesOf(trail(send, "continue", 8));
    expect(changesOf(trail(send, "reverse-continue", changes.length))).toEqual(changes.reverse());
  });

  it("goes back over calls, and out of them", () => {
    const send = debug(randomProgram(seed), undefined, limitsFor(seed));
    send("start");
    const stops = trail(send, "stepi", 80);
    if (send.session.machine.hasEnded) send("reverse-stepi");
    for (let at = stops.length - 1; at > 0; at -= 9) {
      const frames = JSON.parse(stops[at].state).frames;
      const isEntry = ({ state, depth }) =>
        depth === frames.length && JSON.parse(state).frames.at(-1)[1] === 0;
      const call = stops.slice(0, at + 1).findLastIndex(isEntry) - 1;
      if (call >= 0) {
        send("reverse-finish");
        expect(stateOf(send)).toBe(stops[call].state);
        send(`stepi ${at - call}`);
      }
      expect(stateOf(send)).toBe(stops[at].state);
      send("reverse-stepi 9");
    }
  });
});

describe("a change by the user", () => {
  it("is part of the past, until the run goes back beyond it", () => {
    const send = debug(SHARES, "total 2");
    send("break share", "run", "set whole = 10", "continue", "return 1", "continue");
    expect(send("print load_i32(16)")).toBe("6");
    expect(send("reverse-continue")).toMatch(/^The change that you made later is undone\.\n.*parts=1/);
    expect(send("print load_i32(16)")).toBe("5");
    expect(send("reverse-continue")).toMatch(/^Breakpoint 1, share\+1 \(whole=10, parts=2\)/);
    expect(send("reverse-stepi")).toContain("undone");
    expect(send("delete", "continue", "skip", "continue")).toBe("total returned 150.");
    expect(send("break share", "reverse-continue")).toContain("parts=0");
    expect(send("continue")).toContain("Trap");
  });

  it("is made again for objects, of which there is no checkpoint", () => {
    const send = debug(
      `(module (type $box (struct (field $n (mut i32))))
        (func $bump (param $b (ref $box)) (struct.set $box $n (local.get $b) (i32.add (struct.get $box $n (local.get $b)) (i32.const 1))))
        (func (export "f") (local $b (ref $box)) (local.set $b (struct.new $box (i32.const 0)))
          (loop (call $bump (local.get $b)) (br 0))))`,
      "f",
      { history: { milliseconds: 0 } },
    );
    send("break bump", "run", "continue", "set b.n = 50", "continue", "continue");
    expect(["rc", "rc", "rc"].map((line) => send(line, "print b.n"))).toEqual(["51", "50", "0"]);
  });
});

const COUNTER = `(module (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
  (memory (export "memory") 8)
  (func $turn (param $n i32) (drop (call $random (i32.const 8) (i32.const 1000)))
    (i32.store (i32.shl (i32.and (local.get $n) (i32.const 7)) (i32.const 16)) (local.get $n)))
  (func (export "_start") (local $n i32)
    (loop (call $turn (local.get $n)) (br_if 0 (i32.lt_u (local.tee $n (i32.add (local.get $n) (i32.const 1))) (i32.const 300))))))`;

it("keeps its checkpoints within their bound, and still reaches every moment", () => {
  const send = debug(COUNTER, undefined, { history: { milliseconds: 0, checkpointBytes: 0 } });
  const early = (send("break turn if n == 17", "run"), stateOf(send));
  send("continue");
  expect(send.session.run.history.checkpoints.bytes).toBeLessThanOrEqual(2 * 8 * 65536);
  send("reverse-continue");
  expect(stateOf(send)).toBe(early);
});

it("forgets the oldest past when the log outgrows its bound", () => {
  const send = debug(COUNTER, undefined, { history: { milliseconds: 0, logBytes: 50_000 } });
  expect(send("run", "reverse-continue")).toContain("No more history");
  expect(Number(send("frame 0", "up", "print n"))).toBeGreaterThan(250);
  expect(send("continue")).toContain("status 0");
});

it("stays where it was after Ctrl-C", () => {
  let looks = -Infinity;
  const send = debug(COUNTER, undefined, { isInterrupted: () => ++looks > 20 });
  const state = (send("break turn if n == 299", "run"), stateOf(send));
  looks = 0;
  expect(send("reverse-continue")).toMatch(/^Interrupted/);
  expect(stateOf(send)).toBe(state);
});

it("ends the watch of a variable, and counts hits, backwards too", () => {
  const send = debug(SHARES, "total 2");
  expect(send("run", "break share", "ignore 1 1", "reverse-continue")).toContain("parts=1");
  expect(send("info breakpoints")).toContain("2 hits");
  expect(send("reverse-nexti")).toMatch(/^total\+14 .*call \$share$/s);
  expect(send("reverse-finish")).toContain("no caller");
  expect(send("delete", "nexti 2", "reverse-nexti 2")).toBe("=>  +14    call $share");
});
