// However a command ends, the report is whole or says that it is not.
import { describe, expect, test } from "vitest";
import { NODES } from "../cli/whamm.js";
import { project } from "./project.js";

const OPENING = `const { load } = require("./load.cjs"); const { Worker } = require("node:worker_threads");
  const { spawn } = require("node:child_process"); const say = (text) => require("node:fs").writeSync(1, text);`;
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
    [
      "the termination of several busy workers at once",
      `(async () => { for (let round = 0; round < 8; round++) {
        const workers = [1, 2, 3, 4].map(() => ${BUSY_WORKER});
        await Promise.all(workers.map((each) => require("node:events").once(each, "message")));
        await Promise.all(workers.map((each) => each.terminate()));
      } })()`,
      0,
      160,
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
      `const app = load(); app.work(5); ${BUSY_WORKER}.on("message", () => { app.work(2); say("ready"); app.spin(); });`,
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
      `const app = load(); setInterval(() => {}, 1000); say(process.listenerCount("SIGINT") + " ");
      process.once("SIGINT", () => say(" got it")).on("SIGTERM", () => { app.work(5); process.exit(9); }); say("ready");`,
      { detached: true },
    );
    await run.shows("stdout", /ready/);
    process.kill(-run.child.pid, "SIGINT");
    await run.shows("stdout", /got it/);
    // A second SIGINT would be passed on ahead of this, and end the program.
    run.child.kill("SIGTERM");
    expect(await run.ended).toEqual({ status: 9, steps: 5, stdout: "0 ready got it", stderr: "" });
  });

  test("--timeout ends the program with 124", async () => {
    const result = await start(`const app = load(); app.work(5); say("ready"); app.spin();`, {
      options: ["--timeout", "1"],
    }).ended;
    expect(result).toMatchObject({ status: 124, stderr: expect.stringContaining("time limit") });
    // On a busy machine the time may be up before the program has started.
    if (result.stdout === "ready") expect(result.steps).toBe(5);
  });

  test("a killed child leaves its last snapshot, and a warning", async () => {
    const code = `const app = require("./load.cjs").load(); app.work(5); process.send(0); app.work(1); console.log(); app.spin();`;
    const result = await start(
      `const child = spawn(process.execPath, ["-e", ${JSON.stringify(code)}], { stdio: [0, "pipe", 2, "ipc"] }); child.stdout.on("data", () => child.kill("SIGKILL"))`,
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
