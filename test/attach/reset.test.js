// Under `exec --listen`, a reset keeps all that follows it, and nothing that came before.
import { expect, test } from "vitest";
import { ask, project } from "./project.js";
import { beside } from "./serving.js";

/** Without timers the thread takes no snapshot, as on a machine that is too busy. */
const PROGRAM = `const app = require("./load.cjs").load();
  const work = (count) => { for (let n = 0; n < count; n++) app.work(1); console.log("did " + count); };
  process.stdin.on("data", (count) => work(Number(count)));`;
const NO_TIMERS = `require("node:timers").setTimeout = () => ({ unref() {} });`;

test("the action after a reset counts, although no snapshot lies between them", async () => {
  const space = project({ "app.cjs": PROGRAM, "no-timers.cjs": NO_TIMERS });
  const command = `NODE_OPTIONS="--require ./no-timers.cjs $NODE_OPTIONS" exec "$0" app.cjs`;
  const options = ["steps.mm", "--listen", "0", "--report", "report.json"];
  const run = space.start(["exec", ...options, "--", "sh", "-c", command, process.execPath]);
  const url = await run.shows("stderr", /http:\S+(?=\n)/);
  const work = (count) => (
    run.child.stdin.write(`${count}`),
    run.shows("stdout", new RegExp(`did ${count}\n`))
  );

  for (const path of ["/", "/report.json", "/state", "/reset"])
    expect([path, (await ask(url, { path, method: "POST" })).status]).toEqual([path, 403]);
  expect((await ask(url, { path: "/metrics" })).status).toBe(200);
  expect((await ask(url)).headers["set-cookie"]).toBeUndefined();

  await work(100_000);
  await ask(beside(url, "reset"), { method: "POST" });
  await work(7);
  run.child.stdin.end();
  expect(space.withSteps(await run.ended)).toMatchObject({
    steps: 7,
    stderr: expect.not.stringContaining("warning"),
  });
});

test("a thread that notices a reset late says so", async () => {
  const code = `const app = require("./load.cjs").load();
    const work = () => { for (let n = 0; n < 200_000; n++) app.work(1); };
    work(); console.log("ready"); require("fs").readFileSync(0); work();`;
  const run = project().startExec(["-e", code], { options: ["--listen", "0"] });
  const url = await run.shows("stderr", /http:\S+(?=\n)/);
  await run.shows("stdout", /ready/);
  await ask(beside(url, "reset"), { method: "POST" });
  run.child.stdin.end();
  const { steps, stderr } = await run.ended;
  expect(steps).toBeLessThanOrEqual(200_000);
  expect(steps === 200_000 || stderr.includes("it was busy during the reset")).toBe(true);
});
