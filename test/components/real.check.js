// Components from real toolchains, plain and instrumented, on Wasmtime and under `whamm run`.
import { spawn } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { NODES, ROOT, workspace } from "../cli/whamm.js";
import { reportedValues } from "../compiler/link/wasi-text.js";
import { buildComponents, withReader } from "./toolchains.js";

const BUILT = mkdtempSync(join(tmpdir(), "whamm-components-"));
beforeAll(() => buildComponents(BUILT));
afterAll(() => rmSync(BUILT, { recursive: true }));

/** A language's own start-up depends on the host, so only what `fib` does is counted. */
const SCRIPT = `
  report var calls: u64;
  report var instructions: u64;
  wasm:func:entry / source_name.matches("fib|*::fib") / { calls++; }
  wasm:opcode:*:before / source_name.matches("fib|*::fib") / { instructions++; }`;
const FIB_CALLS = [1, 1, 3, 5, 9, 15, 25, 41, 67, 109, 177, 287];
const GRANTS = "--dir data --env INPUT=data/text";
const AS_JSON = "--format json --report report.json";

function space(node) {
  const all = workspace({ "fib.mm": SCRIPT, "data/text": "one two three four" }, node);
  cpSync(BUILT, all.path("."), { recursive: true });
  const rows = (json = all.read("report.json")) => JSON.parse(json).rows;
  return { ...all, rows, values: (json) => rows(json).map(({ value }) => String(value)) };
}

const ending = ({ status, stdout }) => ({ status, stdout: stdout.split(/\n=+ REPORT/)[0] });

test.for([
  ["tour", "", [10], 0],
  ["direct", "", [10], 0],
  ["direct", "exit", [10], 1],
  ["direct", "fail", [10], 1],
  ["words", "", [4], 0],
  ["composed", "", [11, 10], 0],
  ["composed", "exit", [11, 10], 1],
])("%s %s does the same and counts the same on both engines", ([name, argument, fibs, status]) => {
  const { whamm, shell, values } = space();
  const plain = ending(shell(`wasmtime run ${GRANTS} ${name}.wasm ${argument}`));
  expect(plain).toEqual({ status, stdout: expect.stringMatching(/\d\n/) });
  expect(ending(whamm(`run ${GRANTS} ${name}.wasm -- ${argument}`))).toEqual(plain);

  expect(whamm(`instr fib.mm ${name}.wasm`)).toMatchObject({ status: 0, stderr: "" });
  const probed = shell(`wasmtime run ${GRANTS} output.wasm ${argument}`);
  expect([ending(probed), probed.stderr]).toEqual([plain, ""]);
  const counts = reportedValues(probed.stdout);
  expect(counts.filter((_, at) => at % 2 === 0)).toEqual(fibs.map((n) => String(FIB_CALLS[n])));

  for (const inputs of [`fib.mm ${name}.wasm`, "output.wasm"]) {
    expect(ending(whamm(`run ${inputs} ${GRANTS} ${AS_JSON} -- ${argument}`))).toEqual(plain);
    expect(values()).toEqual(counts);
  }
});

test("a component counts what its core module does alone", () => {
  const { whamm, shell } = space();
  const [component, core] = ["tour.wasm", "tour.core.wasm"].map((app) => {
    whamm(`instr fib.mm ${app}`);
    return shell("wasmtime run output.wasm").stdout;
  });
  expect(component).toBe(core);
});

test("a library answers as before, and counts the same on both engines and alone", async () => {
  const { whamm, shell, path, values } = space();
  whamm("instr -p icount -p hotness library.wasm");
  const invoke = (call, app) => shell(`wasmtime run --invoke '${call}' ${app}`).stdout;
  for (const app of ["library.wasm", "output.wasm"]) {
    expect(invoke("fibonacci(11)", app)).toBe("89\n");
    expect(invoke('shout("hi")', app)).toBe('"HI"\n');
  }
  writeFileSync(path("host.wasm"), await withReader(readFileSync(path("output.wasm"))));
  const counts = values(JSON.parse(invoke("count()", "host.wasm")));
  expect(counts).toContain(String(FIB_CALLS[11]));
  for (const call of [
    "library.wasm --invoke fibonacci",
    "library.core.wasm --invoke demo:math/math#fibonacci",
  ]) {
    expect(whamm(`run -p icount -p hotness ${AS_JSON} ${call} 11`).stdout).toBe("89\n");
    expect(values()).toEqual(counts);
  }
});

test.for(NODES)("a trap shows its lines, and so does coverage, on Node %i", ([, node]) => {
  const { whamm, read } = space(node);
  const { status, stderr } = whamm("run -p coverage composed.wasm --report all.info --format lcov -- trap");
  const source = readFileSync(new URL("programs/direct.c", import.meta.url), "utf8").split("\n");
  const lineOf = (text) => 1 + source.findIndex((line) => line.includes(text));
  expect(status).toBe(134);
  expect(stderr).toContain(`direct.c:${lineOf("__builtin_trap")} [client.core.wasm]`);
  const files = read("all.info").split("end_of_record");
  const direct = files.find((file) => /SF:.*direct\.c/.test(file));
  expect(direct).toContain(`DA:${lineOf("print_number(fib(10))")},1`);
  expect(direct).toContain(`DA:${lineOf("leave(1)")},0`);
  expect(files.some((file) => /SF:.*library\.c/.test(file))).toBe(true);
});

test("run reports after a trap at the start", () => {
  const script = 'report var n: u32; wasm:begin { n++; printf("begun"); trap("early"); }';
  const { status, stdout, stderr } = space().whamm("run library.wasm --invoke fibonacci 1 -e", script);
  expect([status, stdout, stderr]).toEqual([
    134,
    "begun",
    "error: the script stopped the program: early\nn  1\n",
  ]);
});

test("deterministic fixes the clocks and the random source of WASI 0.2", () => {
  const { whamm, shell } = space();
  whamm("instr -p deterministic chance.wasm");
  const { stdout } = shell("wasmtime run output.wasm");
  expect(stdout).toMatch(/^1ms 946684800 \d+\n$/);
  expect(whamm("run output.wasm").stdout).toBe(stdout);
});

test("run grants only what it is told to, and lets a program tidy up below it", () => {
  const { whamm, read } = space();
  expect(whamm(`run words.wasm ${GRANTS}`).status).toBe(0);
  expect(read("data/text.count")).toBe("4");
  for (const grants of ["--env INPUT=data/text", "--dir data", "--dir data --env INPUT=data/../fib.mm"])
    expect(whamm(`run words.wasm ${grants}`)).toMatchObject({ status: 1, stdout: "cannot read it\n" });
});

test("a time limit ends a component, which then reports", () => {
  const { whamm, values } = space();
  expect(whamm(`run fib.mm library.wasm --invoke fibonacci 60 --timeout 5 ${AS_JSON}`).status).toBe(124);
  expect(Number(values()[0])).toBeGreaterThan(0);
});

const freePort = () =>
  new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });

test.for([1, 4])("the log of a service gives totals, with %i requests to an instance", async (reuse) => {
  const { whamm, path, rows } = space();
  expect(whamm("instr fib.mm -p hotness service.wasm").status).toBe(0);
  const address = `127.0.0.1:${await freePort()}`;
  const options = ["--addr", address, `--max-instance-reuse-count=${reuse}`];
  const server = spawn("wasmtime", ["serve", ...options, path("output.wasm")]);
  onTestFinished(() => server.kill("SIGKILL"));
  let [log, messages] = ["", ""];
  server.stdout.on("data", (part) => (log += part));
  server.stderr.on("data", (part) => (messages += part));
  await expect.poll(() => messages, { timeout: 120_000 }).toContain("Serving");

  const requests = Array.from({ length: 40 }, () =>
    fetch(`http://${address}/four`).then(({ status }) => status),
  );
  expect(new Set(await Promise.all(requests))).toEqual(new Set([205]));
  await expect.poll(() => log.match(/ 0{8}$/gm)?.length, { timeout: 30_000 }).toBe(40);
  writeFileSync(path("log"), log);
  const report = whamm("report log --format json");
  const calls = rows(report.stdout).find(({ name }) => name === "calls");
  expect([report.stderr, calls.value]).toEqual(["", 40 * FIB_CALLS[5]]);
  expect(whamm("report log --app service.wasm --format lcov").stdout).toMatch(/^FNDA:40,handle$/m);
});

test("exec instruments what jco has transpiled", () => {
  const { whamm, shell, path, values } = space();
  symlinkSync(join(ROOT, "node_modules"), path("node_modules"));
  writeFileSync(path("package.json"), '{"type": "module"}');
  writeFileSync(path("main.js"), 'import { run } from "./out/tour.js"; run.run();');
  expect(shell("jco transpile tour.wasm -o out").status).toBe(0);
  const { status, stdout } = whamm(`exec fib.mm ${AS_JSON} --`, process.execPath, "main.js");
  expect([status, stdout]).toEqual([0, "fib 55, sum 6260\n"]);
  const counts = values();
  whamm(`run fib.mm tour.wasm ${AS_JSON}`);
  expect(counts).toEqual(values());
});
