import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { exec } from "../../dist/index.js";
import { toBinary } from "../../src/wasm/input.js";
import { NODES, ROOT, workspace } from "../cli/whamm.js";

const script = "report var sums: u64; wasm:opcode:i32.add:before { sums++; }";
const ADD = `(module (func (export "add") (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1))))`;
const FILES = {
  "add.wasm": await toBinary(ADD, "add"),
  "host.cjs": `const fs = require("node:fs");
    const { add } = new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(__dirname + "/add.wasm"))).exports;
    const times = Number(fs.readFileSync(0, "utf8"));
    for (let n = 0; n < times; n++) console.log(add(n, 1));
    process.exitCode = times;
    if (process.argv[2]) (fs.writeFileSync(process.argv[2], ""), setInterval(() => {}, 1000));`,
};

test("runs several commands at once, each with its own streams, status and rows", async () => {
  const { path } = workspace(FILES);
  const command = [process.execPath, "host.cjs"];
  const results = await Promise.all(
    ["1", "2"].map((input) => exec({ command, cwd: path("."), script, input, cache: false })),
  );
  expect(results).toMatchObject([
    { status: 1, stdout: "1\n", stderr: "", rows: [{ name: "sums", value: 1n }], diagnostics: [] },
    { status: 2, stdout: "1\n2\n", stderr: "", rows: [{ name: "sums", value: 2n }], diagnostics: [] },
  ]);
});

test("ends the command at its signal, and reports", async () => {
  const { path } = workspace(FILES);
  const controller = new AbortController();
  const command = [process.execPath, path("host.cjs"), path("ready")];
  const ended = exec({ command, script, input: "3", cache: false, signal: controller.signal });
  await vi.waitUntil(() => existsSync(path("ready")), 60_000);
  controller.abort();
  expect(await ended).toMatchObject({ status: 143, rows: [{ value: 3n }] });
});

test("gives a command that cannot start as a diagnostic", async () => {
  expect(await exec({ command: ["./missing.js"], script, cache: false })).toMatchObject({
    status: 127,
    hasStarted: false,
    diagnostics: [{ severity: "error", hint: "write `-- node ./missing.js`" }],
  });
});

test("refuses a working folder that is missing", async () => {
  await expect(exec({ command: ["node"], cwd: "missing", script })).rejects.toThrow("`cwd` is not a folder");
});

test("captures what the probes and the program print in their order", async () => {
  const { path } = workspace(FILES);
  const command = [process.execPath, path("host.cjs")];
  const printing = `wasm:func:entry { printf("call\\n"); }`;
  const { stdout } = await exec({ command, script: printing, input: "2", cache: false });
  expect(stdout).toBe("call\n1\ncall\n2\n");
});

test.each(NODES)("neither prints, exits nor keeps the process alive, on Node %i", (_, node) => {
  const { path } = workspace(FILES);
  const code = `import { exec } from "whamm-ts";
    const { status } = await exec({ command: ["node", process.argv[1]], probes: ["calls"], input: "2" });
    console.log(status, process.listenerCount("SIGINT"));`;
  const options = { cwd: ROOT, encoding: "utf8", env: { ...process.env, WHAMM_CACHE_DIR: path("cache") } };
  const ended = spawnSync(node, ["--input-type=module", "-e", code, path("host.cjs")], options);
  expect(ended).toMatchObject({ status: 0, stdout: "2 0\n", stderr: "" });
});
