// Instrumented components on an engine that knows nothing of them.
import { readFileSync } from "node:fs";
import {
  componentEmbed,
  componentNew,
  componentWit,
  parse,
  print,
} from "@bytecodealliance/jco-transpile/wasm-tools";
import { describe, expect, it } from "vitest";
import { instrument } from "../../src/index.js";
import { parseReport } from "../../src/report/json.js";
import { parseServiceLog } from "../../src/report/service-log.js";
import { wasiImports } from "../compiler/link/wasi-text.js";
import { refusal } from "../harness.js";
import { instantiate } from "./engine.js";
import { command, composition, COUNT_CALLS, library, nested, SERVICE, withVirtualExit } from "./guests.js";

const RUN = "wasi:cli/run@0.2.3";
const REPORT = "whamm:probes/report@1.0.0";
const TRIPLES = (n) => command(`(drop (call $triple (i32.const ${n}))) (i32.const 0)`, { usesLibrary: true });
const EXITS = command("(call $step) (call $exit (i32.const 1)) unreachable");

async function load(app, script = COUNT_CALLS, options = {}) {
  const result = await instrument({ app, script, ...options });
  return { ...result, ...(await instantiate(result.wasm)) };
}

/** Each row of a printed report, as its module and its value. */
const rowsIn = (text) =>
  [...text.matchAll(/^\d+, (?:[^,]*, ){2}\S*, \w+, (\S*), .*, (.*)$/gm)].map(([, ...row]) => row.join(" "));

describe("a command", () => {
  it.for([
    ["returns", command("(call $step) (i32.const 0)"), 0],
    ["fails", command("(call $step) (i32.const 1)"), 1],
    ["exits from two levels down", nested(nested(EXITS, RUN), RUN), 1],
  ])("prints one report when it %s", async ([, app, status]) => {
    const { run, printed, wasm } = await load(app, `${COUNT_CALLS} wasm:end { printf("end\\n"); }`);
    expect(run()).toBe(status);
    expect(printed).toMatchObject({ out: expect.stringMatching(/^end\n\n=+ REPORT/), err: "" });
    expect(rowsIn(printed.out)).toEqual(["script0 run->1;step->1"]);
    expect((await componentWit(wasm)).match(/^ +export .*/gm)).toEqual([`  export ${RUN};`]);
  });

  it("reports each instance in a composition", async () => {
    const { run, printed, sites } = await load(composition(TRIPLES(2), library(), { twice: true }));
    expect(run()).toBe(0);
    expect(rowsIn(printed.out)).toEqual(["math empty map", "math cleanup->1;triple->1", "app run->1"]);
    expect(new Set(sites.map(({ module }) => module))).toEqual(new Set(["math", "app"]));
  });

  it("prints once where its exit leads through another component", async () => {
    const { run, printed } = await load(withVirtualExit(EXITS));
    expect([run(), printed.err]).toEqual([1, ""]);
    expect(rowsIn(printed.out)).toEqual(["virtual empty map", "app run->1;step->1"]);
  });

  it("says so when a library exits, and the caller is out of reach", async () => {
    const { run, printed } = await load(composition(TRIPLES(13), library({ exits: true })));
    expect(run()).toBe(1);
    expect(rowsIn(printed.out)).toEqual(["math triple->1"]);
    expect(printed.err).toContain("this report lacks the modules");
  });

  it("gives WASI to the script and its libraries, and lets the script exit", async () => {
    const clock = `(module ${wasiImports("clock_time_get")} (memory (export "memory") 1)
      (func (export "date") (result i64)
        (drop (call $clock_time_get (i32.const 0) (i64.const 0) (i32.const 8))) (i64.load (i32.const 8))))`;
    const script = `use clock; ${COUNT_CALLS}
      wasm:func:entry / fname == "step" / {
        var before: u64 = now();
        printf("%v %v\\n", now() - before, clock.date());
        exit(3);
      }`;
    const { run, printed } = await load(command("(call $step) unreachable"), script, { libs: { clock } });
    expect(run()).toBe(1);
    expect(printed.out).toMatch(/^1000 7000000008\n/);
    expect(rowsIn(printed.out)).toEqual(["script0 run->1;step->1"]);
  });

  it("holds back what probes print where the ABI allows no call", async () => {
    const script = `wasm:func:entry / fname == "cleanup" / { printf("%v\\n", now() > 0); }`;
    const { run, printed } = await load(composition(TRIPLES(2), library()), script, { only: ["ma*"] });
    expect([run(), printed.out]).toEqual([0, "true\n"]);
  });
});

describe("any other component", () => {
  it("offers its report as wit/report.wit says, and imports no more than before", async () => {
    const script = `${COUNT_CALLS} wasm:end { printf("end"); }`;
    const { exports, wasm } = await load(library(), script);
    const { math, report } = exports;
    const calls = () => Object.fromEntries(parseReport(report.readReport(), "it")[0].value);
    expect([math.triple(5), math.length("four")]).toEqual([15, 4]);
    expect(calls()).toEqual({ triple: 1n, cleanup: 1n, realloc: 1n, length: 1n });
    report.resetReport();
    expect(calls()).toEqual({});
    report.finishProbes();
    expect(Buffer.from(report.takeProbeOutput()).toString()).toBe("end");

    expect(await componentWit(wasm)).not.toMatch(/^ +import /m);

    const declared = readFileSync(new URL("../../wit/report.wit", import.meta.url), "utf8");
    const witSource = `${declared} world reader { import report; }`;
    const reader = await componentNew(await componentEmbed({ witSource, world: "reader", dummy: true }));
    const plugged = `(component ${await print(wasm)} ${await print(reader)}
      (instance (instantiate 0))
      (instance (instantiate 1 (with "${REPORT}" (instance 0 "${REPORT}")))))`;
    await expect(componentWit(await parse(plugged))).resolves.toContain("world root");
  });

  it("gains a clock if the script reads one", async () => {
    const script = `report var time: u64; wasm:func:entry / fname == "triple" / { time = now(); time = now() - time; }`;
    const { exports, diagnostics } = await load(nested(library(), "demo:math/math", false), script);
    exports.math.triple(1);
    expect(parseReport(exports.report.readReport(), "it")[0].value).toBe(1000n);
    expect(diagnostics).toMatchObject([
      { message: expect.stringContaining("gains an import of wasi:clocks") },
    ]);
  });

  it("is summed over requests, whether they share an instance or not", async () => {
    const script = `${COUNT_CALLS} report var long: map<i32, u32>;
      wasm:func:entry { var i: i32 = 0; while (i < 500) { long[i]++; i++; } }`;
    const { exports, create, printed } = await load(SERVICE, script);
    for (const { incomingHandler } of [exports, exports, create()]) incomingHandler.handle(0, 0);
    const lines = printed.out.split("\n").map((line) => `stdout [0] :: ${line}`);
    const totals = (log) => {
      const { rows, incomplete } = parseServiceLog(log, "the log");
      return [new Map(rows[0].value).get("handle"), incomplete];
    };
    expect(lines.length).toBeGreaterThan(6);
    expect(totals(["other", ...lines])).toEqual([3n, 0]);
    expect(totals(lines.slice(0, -2))).toEqual([2n, 1]);
    expect(totals(lines.with(-2, lines.at(-2).replace("]}", "]]")))).toEqual([2n, 1]);
  });
});

it("refuses what it cannot do, with the way out", async () => {
  const app = composition(TRIPLES(2), library());
  const message = async (...args) => (await refusal(COUNT_CALLS, ...args)).message;
  expect(await message(app, { only: ["maths"] })).toContain("has no module `maths`");
  expect(await message(app, { reportAt: "run" })).toContain("--report-at does not go");
  expect(await message((await instrument({ app, script: COUNT_CALLS })).wasm)).toContain(
    "already instrumented",
  );
  expect(await message(`(component (core module $m (func)) (export "m" (core module $m)))`)).toContain(
    "is exported or passed as an argument",
  );
});
