// What probes say of calls, against the engine's own stack traces of the original program.
import { expect, test } from "vitest";
import { instantiate, readReport, takeOutput } from "../../../src/host/index.js";
import { instrument } from "../../../src/index.js";
import { toBinary } from "../../../src/wasm/input.js";
import { builtInScripts } from "../../probes/built-in.js";
import { seedsOf } from "../fuzz/seeds.js";
import { MANIPULATOR, RandomHost, randomProgram } from "./random-calls.js";

const ENTRIES = {
  name: "entries",
  text: 'wasm:func:entry { printf("%v %d %d\\n", stack, depth, caller_fid); }',
};
/** Counts the indirect calls that arrive elsewhere than `resolved_fid` has said. */
const TARGETS = {
  name: "targets",
  text: `var announced: i32 = -1; report var misdirected: u32;
    wasm:opcode:*call_indirect|*call_ref:before { announced = resolved_fid; }
    wasm:opcode:call|return_call:before { announced = -1; }
    wasm:func:entry / caller_fid >= 0 && announced >= 0 && announced != fid as i32 / { misdirected++; }`,
};
const NAMES = ["seen", "back", "refuse", "f0", "f1", "f2", "f3", "f4", "f5"];

const instantiateBare = async (wasm, { imports }) => (await WebAssembly.instantiate(wasm, imports)).instance;

function callsOfFunctions(entries) {
  const calls = {};
  for (const { stack, from } of entries) {
    const pair = `${NAMES[from] ?? "(host)"} ${stack.at(-1)}`;
    calls[pair] = (calls[pair] ?? 0) + 1;
  }
  return calls;
}

function crossingsIn(rows) {
  const crossings = {};
  for (const { name, probe, fname, value } of rows.filter(
    ({ probe, name }) => probe && /^(calls|failures)$/.test(name),
  )) {
    if (value === 0n) continue;
    (crossings[`${/import|export/.exec(probe)} ${fname}`] ??= { calls: 0, failures: 0 })[name] =
      Number(value);
  }
  return crossings;
}

test.each(seedsOf(36))("program %d", async (seed) => {
  const [watched, hasBoundaryProbes, manipulation] = [seed % 2 === 0, seed % 4 < 2, seed % 3];
  const expected = new RandomHost(seed, watched);
  const baked = await toBinary(randomProgram(seed, { baked: manipulation > 0 }), "program");
  expected.run(await instantiateBare(baked, expected), true);

  const script = [
    ENTRIES,
    TARGETS,
    ...builtInScripts(`calls limits profile ${hasBoundaryProbes ? "latency" : "hotness"}`),
  ];
  if (manipulation > 0)
    script.splice(manipulation === 1 ? 0 : Infinity, 0, { name: "change", text: MANIPULATOR });
  const { wasm } = await instrument({ script, app: randomProgram(seed) });
  const host = new RandomHost(seed, watched);
  const app = await (watched ? instantiate : instantiateBare)(wasm, { imports: host.imports });
  host.run(app, false);

  const { entries } = expected;
  expect(takeOutput(app)).toBe(
    entries.map(({ stack, from }) => `${stack.join(";")} ${stack.length} ${from}\n`).join(""),
  );
  const rows = readReport(app);
  const valueOf = (wanted) => rows.find(({ name, probe }) => name === wanted && !probe).value;
  expect(valueOf("deepest")).toBe(Math.max(...entries.map(({ stack }) => stack.length)));
  expect(valueOf("misdirected")).toBe(0);
  // The manipulator leaves `f2` before it does any work.
  const working = (stacks) =>
    new Set(stacks.filter((stack) => !manipulation || stack.at(-1) !== "f2").map(String));
  expect(working([...valueOf("instructions").keys()])).toEqual(working(entries.map(({ stack }) => stack)));
  const callsOf = (callees) => [...valueOf("calls")].filter(([[, callee]]) => callees.test(callee));
  expect(Object.fromEntries(callsOf(/^f\d/).map(([pair, count]) => [pair.join(" "), Number(count)]))).toEqual(
    callsOfFunctions(entries),
  );
  expect(callsOf(/^back$/).reduce((sum, [, count]) => sum + Number(count), 0)).toBe(
    expected.crossings["import back"]?.calls ?? 0,
  );
  if (hasBoundaryProbes) expect(crossingsIn(rows)).toEqual(expected.crossings);
});
