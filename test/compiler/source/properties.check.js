// What a probe reads is what the program itself prints, and what the debugger does. FUZZ_SEEDS names more seeds.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { debug } from "../../debug/debugging.js";
import { runCommand, runWasi } from "../../harness.js";
import { buildProgram } from "../../programs/build.js";
import { scratchFolder } from "../../report/consumers/scratch.js";
import { seedsOf } from "../fuzz/seeds.js";
import { sightsOfDebugger, sightsOfProbe } from "./compare.js";
import { randomCalls } from "./random-calls.js";

const pairsIn = (text, mark = "") =>
  new Map([...text.matchAll(new RegExp(`^${mark}(f\\d+ \\S+) = (.*)$`, "gm"))].map(([, ...pair]) => pair));

/** A sum is a number of the probe language, and prints as one. */
const printing = (mark, name, paths) =>
  paths
    .map((path) => `if (defined($${path})) { printf("${mark}${name} ${path} = %v\\n", 0 + $${path}); }`)
    .join("\n");

describe.each(["-O0", "-O2"])("with %s", (level) => {
  it.each(seedsOf(3))("program %d", async (seed) => {
    const { text, values } = randomCalls(seed);
    const source = join(scratchFolder(), "random.c");
    writeFileSync(source, text);
    const app = readFileSync(buildProgram(source, [level, "-w"]));
    const own = runWasi(app).out;
    const truth = pairsIn(own);

    const script = [...values].map(
      ([name, { passed, returned }]) => `
        source:func:${name}:entry { ${printing("entry ", name, passed)} }
        source:func:${name}:exit { ${printing("exit ", name, [...passed, ...returned])} }`,
    );
    const { out } = await runCommand(script.join("\n"), app);
    expect(out.replace(/(entry|exit) f.*\n/g, "")).toBe(own);
    const [atEntry, atExit] = ["entry ", "exit "].map((mark) => pairsIn(out, mark));
    for (const seen of [atEntry, atExit])
      expect([...seen]).toEqual([...seen.keys()].map((key) => [key, truth.get(key)]));
    expect(atExit.size).toBeGreaterThanOrEqual(level === "-O0" ? truth.size : truth.size / 2);

    const send = debug(app, undefined, { wasi: { args: ["app"] }, output() {} });
    for (const name of values.keys()) send(`break ${name}`);
    for (const [name, { passed }] of values) {
      send(name === "f0" ? "run" : "continue");
      for (const path of passed) {
        const printed = /^(?:\$\d+ = )?(-?\d+)$/.exec(send(`print ${path} + 0`))?.[1];
        // Past an optimised prologue, LLVM's DWARF may already give the value of a later assignment.
        if (level === "-O0" || printed === truth.get(`${name} ${path}`))
          expect([path, atEntry.get(`${name} ${path}`)]).toEqual([path, printed]);
      }
    }

    const sights = await sightsOfProbe(app, "random.c");
    expect(sights).toEqual(sightsOfDebugger(app, sights));
  });
});
