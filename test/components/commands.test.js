// The commands, given a component.
import { expect, test } from "vitest";
import { valuesOf, workspace } from "../cli/whamm.js";
import { command, composition, COUNT_CALLS, library } from "./guests.js";

const TRAPS = command("(drop (call $triple (i32.const 2))) (call $step) unreachable", { usesLibrary: true });
const FILES = { "app.wat": composition(TRAPS, library()), "math.wat": library(), "calls.mm": COUNT_CALLS };

test("run reports on each module after a trap", () => {
  const { status, stdout, stderr } = workspace(FILES).whamm("run calls.mm app.wat --format json --report -");
  expect([status, stderr]).toEqual([
    134,
    expect.stringMatching(/trapped: .*unreachable.*\n {2}in run \[app\]\n$/),
  ]);
  expect(JSON.parse(stdout).rows.map(({ module, value }) => [module, value.map(({ key }) => key)])).toEqual([
    ["math", ["cleanup", "triple"]],
    ["app", ["run", "step"]],
  ]);
});

test("run invokes a library's function, and checks its arguments", () => {
  const { whamm } = workspace(FILES);
  expect(whamm("run math.wat --invoke length four")).toMatchObject({ status: 0, stdout: "4\n" });
  expect(whamm("run math.wat --invoke triple four").stderr).toContain("must be of type u32");
});

test("inspect lists the world and the modules", () => {
  const facts = JSON.parse(workspace(FILES).whamm("inspect app.wat --json").stdout);
  expect(facts).toMatchObject({
    component: "command",
    imports: [{ name: "wasi:cli/exit@0.2.3", functions: ["exit"] }],
    exports: [{ name: "wasi:cli/run@0.2.3", functions: ["run"] }],
    modules: [
      { name: "math", instances: 1 },
      { name: "app", generated: false },
    ],
  });
});

test("instr lists the sites of each module", () => {
  const { whamm } = workspace({ ...FILES, "core.wat": "(module)" });
  expect(whamm("instr calls.mm app.wat --dry-run").stdout).toMatch(/^module +fid.*\nmath +0 +1 +realloc/);
  expect(whamm("instr calls.mm core.wat --only app").stderr).toContain("core.wat is none");
});

test("report sums the log of a service, and says when that has no report", () => {
  const json = (value) => JSON.stringify({ version: 1, rows: [{ name: "n", type: "u32", value }] });
  const line = (instance, number, value) =>
    `stdout [0] :: whamm:report ${instance.repeat(16)} 0000000${number} ${json(value)} 00000000\r\n`;
  const log = `{"level":"info"}\n${line("a", 1, 5)}${line("b", 1, 30)}${line("a", 2, 12)}`;
  const { whamm } = workspace({ "a.log": log, "b.log": Buffer.from(`\ufeff${log}`, "utf16le"), "c.log": "" });
  expect(valuesOf(whamm("report a.log b.log --format json").stdout)).toEqual({ n: 84 });
  expect(whamm("report c.log").stderr).toContain("c.log holds no report");
});

test("what takes only a core module says what to do instead", () => {
  const { whamm } = workspace(FILES);
  for (const line of ["debug app.wat", "run app.wat --record app.wrec"])
    expect(whamm(line)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/is a component.*wasm32-wasip1/s),
    });
});
