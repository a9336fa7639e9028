// However a command ends, the report is whole or says that it is not.
import { describe, expect, test } from "vitest";
import { NODES } from "../cli/whamm.js";
import { project } from "./project.js";

const OPENING = `const { load } = require("./load.cjs"); const { Worker } = require("node:worker_threads");
  const { spawn } = require("node:child_process"); const say = (text) => require("node:fs").writeSync(1, text);`;
/** The thread that listens for signals needs a moment to start. */
const READY = `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000); say("ready");`;
const worker = (code) =>
  `new Worker(${JSON.stringify(`${OPENING} const { parentPort } = require("node:worker_threads"); ${code}`)}, { eval: true })`;
const BUSY_WORKER = worker(`const app = load(); app.work(5); parentPort.postMessage(0); app.spin();`);

describe.each(NODES)("on Node %i", (_, node) => {
  const start = (code, settings) =>
    project({ "app.cjs": OPENING + code }, node).startExec(["app.cjs"], settings);

  test.each([
    ["an exit inside an import", `load(() => process.exit(3)).park()`, 3, 1],
    ["a trap", `load().crash()`, 1, 1],
    ["a rejection", `load().work(5); Promise.reject(new Error("no"))`, 1, 5],
    ["a signal to itself", `load().work(5); process.kill(process.pid, "SIGKILL")`, 137, 5],
    [
      "the termination of a busy worker",
      `const w = ${BUSY_WORKER}; w.on("message", () => w.terminate())`,
      0,
      5,
    ],
    ["an exit while a worker is busy", `${BUSY_WORKER}.on("message", () => process.exit())`, 0, 5],
    [
      "the killing of a child that has answered",
      `const child = spawn(process.execPath, ["-e", "const app = require('./load.cjs').load(); app.work(5); process.send(0); setInterval(() => {}, 1000)"],
        { stdio: [0, 1, 2, "ipc"] }).on("message", () => child.kill("SIGKILL"))`,
      0,
      5,
    ],
    [
      "a child that outlives it",
      `spawn(process.execPath, ["-e", "const app = require('./load.cjs').load(); console.log(); process.stdin.resume().on('end', () => app.work(5))"])
        .stdout.on("data", () => process.exit())`,
      0,
      5,
    ],
  ])("after %s the report is whole", async (_, code, status, steps) => {
    const result = await start(code).ended;
    expect(result).toMatchObject({ status, steps });
    expect(result.stderr).not.toContain("warning");
  });

  test.each([
    ["Ctrl-C", (child) => process.kill(-child.pid, "SIGINT"), 130],
    ["SIGTERM to whamm alone", (child) => child.kill("SIGTERM"), 143],
  ])("%s ends a program that never returns from Wasm", async (_, send, status) => {
    const run = start(
      `const app = load(); app.work(5); ${BUSY_WORKER}.on("message", () => { app.work(2); ${READY} app.spin(); });`,
      {
        detached: true,
      },
    );
    await run.shows("stdout", /ready/);
    send(run.child);
    expect(await run.ended).toMatchObject({ status, steps: 12, stderr: "" });
  });

  test("a program's own handler gets Ctrl-C once, and decides", async () => {
    const run = start(
      `const app = load(); const alive = setInterval(() => {}, 1000); say(process.listenerCount("SIGINT") + " ");
      process.once("SIGINT", () => setTimeout(() => { app.work(5); process.exit(9); }, 500)); ${READY}`,
      { detached: true },
    );
    await run.shows("stdout", /ready/);
    process.kill(-run.child.pid, "SIGINT");
    expect(await run.ended).toEqual({ status: 9, steps: 5, stdout: "0 ready", stderr: "" });
  });

  test("--timeout ends the program with 124", async () => {
    const result = await start(`const app = load(); app.work(5); app.spin();`, {
      options: ["--timeout", "2"],
    }).ended;
    expect(result).toMatchObject({ status: 124, steps: 5, stderr: expect.stringContaining("time limit") });
  });

  test("a killed child leaves its last checkpoint, and a warning", async () => {
    const code = `const app = require("./load.cjs").load(); app.work(5); setTimeout(() => { app.work(1); console.log(); app.spin(); }, 1000)`;
    const result = await start(
      `const child = spawn(process.execPath, ["-e", ${JSON.stringify(code)}]); child.stdout.on("data", () => child.kill("SIGKILL"))`,
    ).ended;
    expect(result).toMatchObject({ status: 0, steps: 5 });
    expect(result.stderr).toMatch(/the report of work.wasm is incomplete: .*killed/);
  });

  test("ten thousand instances are all counted, in bounded memory", async () => {
    const { steps, stdout, stderr } = await start(
      `for (let count = 0; count < 10000; count++) { const app = load(); new Uint8Array(app.memory.buffer).fill(1); app.work(3); }
      say(String(process.resourceUsage().maxRSS))`,
    ).ended;
    expect([steps, stderr]).toEqual([30_000, ""]);
    // Their memories alone would take 640 MB.
    expect(Number(stdout)).toBeLessThan(400_000);
  });
});
