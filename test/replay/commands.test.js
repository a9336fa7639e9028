// `--record` and the replay, as a user runs them.
import { readdirSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { assemble, project, stepsIn, workText } from "../attach/project.js";
import { NODES } from "../cli/whamm.js";

/** Prints the start of a file, then random bytes and the time, and exits with the length that it read. */
const READS = `(module
  (import "wasi_snapshot_preview1" "path_open" (func $open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "clock_time_get" (func $time (param i32 i64 i32) (result i32)))
  (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\\40\\00\\00\\00\\18\\00\\00\\00" "in.txt")
  (func (export "_start")
    (drop (call $open (i32.const 3) (i32.const 0) (i32.const 8) (i32.const 6) (i32.const 0)
      (i64.const 2) (i64.const 0) (i32.const 0) (i32.const 16)))
    (drop (call $read (i32.load (i32.const 16)) (i32.const 0) (i32.const 1) (i32.const 20)))
    (drop (call $random (i32.const 72) (i32.const 8)))
    (drop (call $time (i32.const 0) (i64.const 1) (i32.const 80)))
    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 24)))
    (call $exit (i32.load (i32.const 20)))))`;

const replayed = (space, file) => space.whamm(`run steps.mm ${file} --format json --report -`);

describe.each(NODES)("on Node %i", (_, node) => {
  test("a WASI program replays without its files, and only the owner may read the recording", () => {
    const space = project({ "reads.wat": READS, "data/in.txt": "secret" }, node);
    const live = space.whamm("run reads.wat --dir data --record kept/run.wrec");
    expect(live).toMatchObject({ status: 6, stdout: expect.stringMatching(/^secret/), stderr: "" });
    expect(statSync(space.path("kept/run.wrec")).mode & 0o777).toBe(0o600);
    expect(space.shell("rm -r data reads.wat; whamm run kept/run.wrec")).toEqual(live);
  });

  test("exec gives each instance a file, beside the report, and overwrites none", async () => {
    const program = `const { load } = require("./load.cjs");
      const first = load(() => first.table.get(0)());
      first.work(3), load().work(20), first.park();`;
    const space = project({ "app.cjs": program, "runs/work.2.wrec": "earlier" }, node);
    const { steps, stderr } = await space.exec(["app.cjs"], { options: ["--record", "runs"] });
    expect(steps).toBe(26);
    expect(stderr).toMatch(/^recorded runs.work\.1\.wrec .*\nrecorded runs.work\.3\.wrec .*\n$/);
    const replays = ["runs/work.1.wrec", "runs/work.3.wrec"].map((file) => replayed(space, file));
    expect(replays.map(({ stdout, stderr }) => [stepsIn(stdout), stderr]).sort()).toEqual([
      [20, ""],
      [6, ""],
    ]);
  });
});

test("a module under node:wasi is recorded", async () => {
  const space = project({
    "reads.wasm": await assemble(READS),
    "data/in.txt": "secret",
    "app.cjs": `const wasi = new (require("node:wasi").WASI)({ version: "preview1", preopens: { ".": "data" } });
      const reads = new WebAssembly.Module(require("node:fs").readFileSync("reads.wasm"));
      process.exitCode = wasi.start(new WebAssembly.Instance(reads, wasi.getImportObject()));`,
  });
  const live = await space.start(["exec", "--record", "runs", "--", process.execPath, "app.cjs"]).ended;
  expect(live).toMatchObject({ status: 6, stdout: expect.stringMatching(/^secret/) });
  expect(space.whamm("run runs/reads.1.wrec")).toEqual({ ...live, stderr: "" });
});

test.each([
  ["lets it end the program", "finally { work(2); }", 134],
  ["catches it", "catch { work(2); }", 0],
])("after a trap, glue calls once more and %s", async (_, handler, status) => {
  const space = project({
    "app.cjs": `const { crash, work } = require("./load.cjs").load(); try { crash(); } ${handler}`,
  });
  await space.exec(["app.cjs"], { options: ["--record", "runs"] });
  const replay = replayed(space, "runs/work.1.wrec");
  expect([replay.status, stepsIn(replay.stdout)]).toEqual([status, 3]);
  expect(replay.stderr).toContain("unreachable");
});

test("a killed process leaves what it had sent, and both commands say so", async () => {
  const program = `const kill = () => require("node:child_process").execSync("kill -9 " + process.pid);
    const { work, park } = require("./load.cjs").load(kill);
    const isSent = () => require("node:fs").existsSync("runs/work.1.wrec");
    work(5), setInterval(() => isSent() && (work(1), park()), 10);`;
  const space = project({ "app.cjs": program });
  const { stderr } = await space.exec(["app.cjs"], { options: ["--record", "runs"] });
  expect(stderr).toContain("work.1.wrec lacks the end of its run");
  const replay = replayed(space, "runs/work.1.wrec");
  expect(replay.stderr).toContain("the recording ends early");
  expect(stepsIn(replay.stdout)).toBeGreaterThanOrEqual(5);
});

test("modules on one memory are refused with the reason, and run on", async () => {
  const program = `const { memory, work } = require("./load.cjs").load();
    const other = Buffer.from("0061736d010000000208010161016d020001", "hex");
    new WebAssembly.Instance(new WebAssembly.Module(other), { a: { m: memory } });
    console.log(work(2));`;
  const { stdout, stderr } = await project({ "app.cjs": program }).exec(["app.cjs"], {
    options: ["--record", "runs"],
  });
  expect(stdout).toBe("2\n");
  expect(stderr).toContain("the recording of work.wasm ends early: it shares a memory with another module");
});

test("a run with a manipulator is not recorded", () => {
  const space = project({ "app.wat": `(module (func (export "main") (result i32) (i32.const 1)))` });
  const run = space.whamm("run app.wat --record run.wrec -e", "wasm:opcode:i32.const:after { res0 = 4; }");
  expect(run).toMatchObject({
    status: 4,
    stderr: expect.stringContaining("app.wat is not recorded: the script may change"),
  });
  expect(readdirSync(space.path("."))).not.toContain("run.wrec");
});

test("a time limit ends the recording, and its replay says so", () => {
  const space = project({ "app.wat": workText().replace(/\(import .*/, "(func $call)") });
  expect(space.whamm("run app.wat --record run.wrec --timeout 0.3 --invoke spin").status).toBe(124);
  expect(space.whamm("run run.wrec")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("stopped from outside"),
  });
  expect(space.whamm("run run.wrec --invoke spin").stderr).toContain(
    "run.wrec is a recording, and takes no --invoke",
  );
});
