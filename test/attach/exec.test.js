import { describe, expect, test } from "vitest";
import { NODES } from "../cli/whamm.js";
import { assemble, project, workText } from "./project.js";

const EVERY_WAY = `
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import vm from "node:vm";
import { Worker } from "node:worker_threads";
import loader from "./load.cjs";
const { bytes, imports, load } = loader;
const response = () => new Response(bytes, { headers: { "content-type": "application/wasm" } });

load().work(1);
const pair = await WebAssembly.instantiate(bytes, imports());
pair.instance.exports.work(2);
(await WebAssembly.instantiate(await WebAssembly.compile(bytes), imports())).exports.work(4);
(await WebAssembly.instantiateStreaming(response(), imports())).instance.exports.work(8);
new WebAssembly.Instance(await WebAssembly.compileStreaming(Promise.resolve(response())), imports()).exports.work(16);
vm.runInNewContext("new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports.work(32)", { bytes, imports: imports() });
execFileSync(process.execPath, ["-e", "require('./load.cjs').load().work(64)"], { env: {} });
const posted = "new WebAssembly.Instance(require('worker_threads').workerData, { host: { call() {} } }).exports.work(128)";
await once(new Worker(posted, { eval: true, workerData: pair.module, env: {} }), "exit");
process.on("exit", () => pair.instance.exports.work(256));

const { Module, Instance } = WebAssembly;
console.log(JSON.stringify([
  Module.imports(pair.module), Module.exports(pair.module), Object.keys(pair.instance.exports),
  pair.module instanceof Module, pair.instance.constructor === Instance, Module.name, WebAssembly.compile.length,
  process.title, readFileSync(0, "utf8"),
]));
for (const attempt of [
  () => new Module(bytes.subarray(0, -3)), () => WebAssembly.instantiate(bytes.subarray(0, -3)), () => WebAssembly.compile(7),
  () => new Instance(pair.module), () => WebAssembly.instantiate(bytes, { host: {} }), () => new Instance({}),
  () => WebAssembly.instantiateStreaming(new Response(bytes)),
]) await Promise.resolve().then(attempt).catch((error) => console.error(String(error)));
process.exitCode = 7;`;

describe.each(NODES)("on Node %i", (_, node) => {
  test("exec reaches a module in every way, and the program sees no difference", async () => {
    const { startExec, shell } = project({ "app.mjs": EVERY_WAY }, node);
    const run = startExec(["app.mjs"], { env: { NODE_OPTIONS: "--title=mine" } });
    run.child.stdin.end("typed\n");
    const plain = shell(`echo typed | NODE_OPTIONS=--title=mine "$NODE" app.mjs`);
    expect(plain.status).toBe(7);
    expect(await run.ended).toEqual({ ...plain, steps: 511 });
  });
});

test("modules are named by their file, their name section or their hash, and --only chooses", async () => {
  const inlined = async (text) =>
    `Buffer.from("${Buffer.from(await assemble(text)).toString("base64")}", "base64")`;
  const { exec } = project({
    "app.cjs": `const { load, imports } = require("./load.cjs");
      const run = (bytes, n) => new WebAssembly.Instance(new WebAssembly.Module(bytes), imports()).exports.work(n);
      load().work(1); load().work(2);
      run(${await inlined(workText().replace("module", "module $inner"))}, 4);
      run(${await inlined(workText("(func)"))}, 8);`,
  });
  const { steps } = await exec(["app.cjs"]);
  expect(Object.entries(steps).sort(([, left], [, right]) => left - right)).toEqual([
    ["work.wasm", 3],
    ["inner", 4],
    [expect.stringMatching(/^[\da-f]{8}$/), 8],
  ]);
  expect((await exec(["app.cjs"], { options: ["--only", "none|inn*"] })).steps).toBe(4);
  expect((await exec(["app.cjs"], { options: ["--only", "none"] })).stderr).toContain(
    "seen: work.wasm, inner (in app.cjs)",
  );
});

test("a call through a table makes the hook follow an instance again", async () => {
  const { exec } = project({
    "app.cjs": `const { load } = require("./load.cjs");
      const indirect = load().table.get(0);
      for (let count = 0; count < 100; count++) load().work(1);
      indirect(); indirect();`,
  });
  expect(await exec(["app.cjs"])).toMatchObject({ steps: 102, stderr: "" });
});

test("processes with one seed for Math.random are told apart, and draw what they would", async () => {
  const { exec, shell } = project({
    "child.cjs": `require("./load.cjs").load().work(1); console.log(Math.random());`,
    "app.cjs": `for (const _ of [1, 2])
      require("child_process").execFileSync(process.execPath, ["--random-seed=5", "child.cjs"], { stdio: "inherit" });`,
  });
  expect(await exec(["app.cjs"])).toEqual({ ...shell(`"$NODE" app.cjs`), steps: 2 });
});

test("what a child counts after the command has ended is in the report", async () => {
  const { exec } = project({
    "child.cjs": `const { work } = require("./load.cjs").load();
      work(1); console.log(); process.stdin.resume().on("end", () => work(2));`,
    "app.cjs": `require("./load.cjs").load().work(4);
      require("child_process").spawn(process.execPath, ["child.cjs"]).stdout.on("data", () => process.exit());`,
  });
  expect(await exec(["app.cjs"])).toMatchObject({ steps: 7, stderr: "" });
});

test("without a module there is no report, and exec says why that may be", async () => {
  const { status, stderr, steps } = await project().exec(["-e", "0"]);
  expect([status, steps]).toEqual([0, undefined]);
  expect(stderr).toMatch(/no WebAssembly module was seen[^]*native addon/);
});

test.each([
  ["exec -p icount node app.js", 2, "-- node app.js"],
  ["exec -- true", 2, "no script is given"],
  ["exec -p icount work.wasm -- true", 2, "--only NAME"],
  ["exec -e wasm:nonsense{} -- touch ran", 1, "nonsense"],
  ["exec -e wasm:nonsense{} -- node touch.cjs", 1, "nonsense"],
  ["exec steps.mm --nonsense -- node touch.cjs", 2, "nonsense"],
  ["exec steps.mm -- /no/such/node touch.cjs", 127, "cannot run /no/such/node"],
  ["exec steps.mm -- no-such-program", 127, "cannot run no-such-program"],
  ["exec steps.mm -- ./touch.cjs/node", 126, "a part of the path is not a folder"],
])("`whamm %s` is refused", async (line, status, text) => {
  const { start, read } = project({ "touch.cjs": `require("fs").writeFileSync("ran", "")` });
  expect(await start(line.split(" ")).ended).toMatchObject({ status, stderr: expect.stringContaining(text) });
  expect(() => read("ran")).toThrow();
});
