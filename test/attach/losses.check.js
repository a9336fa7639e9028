// No work is lost in silence, and no temporary file stays behind.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { NODES } from "../cli/whamm.js";
import { CACHE, project, stepsIn } from "./project.js";

const OPENING = `const { load } = require("./load.cjs"); const fs = require("node:fs");`;
const STILL_RUNS = /still runs, and the report lacks/;

describe.each(NODES)("on Node %i", (_, node) => {
  const detaching = (command) =>
    `"$NODE" -e 'child_process.spawn("sh", ["-c", process.argv[1]], { detached: true, stdio: "ignore" }).unref()' '${command}'`;

  describe.each([
    ["a detached child", detaching],
    ["a shell's background job", (command) => `sh -c '(${command}) >/dev/null 2>&1 &'`],
    [
      "a background job below Node",
      (command) => `"$NODE" -e 'child_process.execSync(process.argv[1])' '(${command}) >/dev/null 2>&1 &'`,
    ],
  ])("%s", (_, background) => {
    const exec = (command, after = "") => {
      const space = project(
        { "app.cjs": `${OPENING} load().work(3); fs.writeFileSync("done", "done");` },
        node,
      );
      const line = `export XDG_CACHE_HOME="$PWD/cache" WHAMM_CACHE_DIR="${CACHE}"; whamm exec steps.mm --format json --report - -- ${background(command)}; ${after}`;
      return { ...space.shell(line), space };
    };

    test("that starts after the command has ended is counted, or told of", () => {
      const { stdout, stderr } = exec(`"$NODE" app.cjs`);
      if (!STILL_RUNS.test(stderr)) expect(stepsIn(stdout)).toBe(3);
    });

    test("that starts after the report is told of, and runs as it is", async () => {
      const { stderr, space } = exec(`until test -e go; do sleep 0.05; done; node app.cjs`, "touch go");
      expect(stderr).toMatch(STILL_RUNS);
      await expect.poll(() => space.read("done"), { timeout: 60_000 }).toBe("done");
    });
  });

  test("a child that has sent its last is not waited for, however long it takes to end", async () => {
    const space = project(
      {
        "child.cjs": `${OPENING} load().work(2); const { reallyExit } = process;
        process.reallyExit = () => { fs.writeSync(1, "ending"); while (fs.existsSync("app.cjs") && !fs.existsSync("report.json")); reallyExit(0); };
        process.exit();`,
        "app.cjs": `require("child_process").spawn(process.execPath, ["child.cjs"]).stdout.on("data", () => process.exit())`,
      },
      node,
    );
    expect(await space.exec(["app.cjs"])).toMatchObject({ steps: 2, stderr: "" });
  });

  test.each([
    ["the instrumented module", 2],
    ["a snapshot", 200],
  ])("no room for %s is told", (_, blocks) => {
    const { shell } = project({ "app.cjs": `${OPENING} console.log(load().work(50000))` }, node);
    const script = "report var seen: map<u32, u32>; var n: u32; wasm:func:entry { n++; seen[n * 7919] = n; }";
    expect(shell(`ulimit -f ${blocks}; whamm exec -e '${script}' -- "$NODE" app.cjs`)).toMatchObject({
      status: 0,
      stdout: "50000\n",
      stderr: expect.stringMatching(/the report is incomplete: .*may be full/),
    });
  });

  test.each([
    ["SIGTERM", "while the command runs", ""],
    ["SIGKILL", "while the command runs", ""],
    [
      "SIGINT",
      "while it waits for a child",
      `require("child_process").spawn("cat", [], { stdio: [0] }).unref(); process.exit();`,
    ],
  ])("%s to whamm %s leaves no temporary file", async (signal, _, more) => {
    const code = `${OPENING} const app = load(); app.work(1); fs.writeSync(1, "ready"); ${more}
      setInterval(() => (app.work(1), fs.existsSync("stop") && process.exit(fs.writeSync(1, " to the end") && 0)), 1);`;
    const space = project({ "app.cjs": code }, node);
    mkdirSync(space.path("tmp"));
    const run = space.startExec(["app.cjs"], { env: { TMPDIR: space.path("tmp") } });
    await run.shows("stdout", /ready/);
    run.child.kill(signal);
    const ours = () => readdirSync(space.path("tmp")).filter((name) => name.startsWith("whamm"));
    await expect.poll(ours, { timeout: 60_000 }).toEqual([]);
    writeFileSync(space.path("stop"), "");
    run.child.stdin.end();
    const { stdout } = await run.ended;
    expect([stdout, ours()]).toEqual([signal === "SIGKILL" ? "ready to the end" : "ready", []]);
  });

  test("a crash of the compiler costs only that module its probes", async () => {
    const crash = `if (process.argv[1].includes("build-process") && !require("fs").existsSync("crashed")) {
      require("fs").writeFileSync("crashed", ""); process.kill(process.pid, "SIGKILL"); }`;
    const code = `${OPENING} const { bytes, imports } = require("./load.cjs");
      console.log(load().work(1));
      const other = new WebAssembly.Module(Buffer.concat([bytes, Buffer.of(0, 1, 0)]));
      new WebAssembly.Instance(other, imports()).exports.work(2);`;
    const space = project({ "app.cjs": code, "crash.cjs": crash }, node);
    const env = { NODE_OPTIONS: "--require ./crash.cjs" };
    expect(await space.exec(["app.cjs"], { env, options: ["--no-cache"] })).toMatchObject({
      status: 0,
      stdout: "1\n",
      stderr: expect.stringContaining("work.wasm runs without probes: the compiler failed: SIGKILL ended it"),
      steps: 2,
    });
  });
});
