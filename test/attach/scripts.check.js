// What scripts can do under `exec`, and the hosts and forms of modules that are too slow for `npm test`.
import { readdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { NODES, valuesOf } from "../cli/whamm.js";
import { linking, mapped } from "../symbols/mapped.js";
import { ask, assemble, project, stepsIn, workText } from "./project.js";

const LOAD = `const { load, imports, bytes } = require("./load.cjs");`;

describe.each(NODES)("on Node %i", (major, node) => {
  const exec = (files, options, code) =>
    project(files, node).start(["exec", ...options, "--", node, "-e", LOAD + code]).ended;

  test("printf, now(), wasm:begin, wasm:end and wasm:report work, also in a child whose output is a protocol", async () => {
    const script = `var start: u64; var calls: u32;
      wasm:begin { start = now(); printf("begin\\n"); }
      wasm:func:entry / fname == "step" / { calls++; printf("step\\n"); }
      wasm:end { printf("end %d\\n", (start > 0 && now() > start) as i32); }
      wasm:report { printf("%d calls\\n", calls); }`;
    const child = JSON.stringify(`${LOAD} load().work(1); console.log("pure")`);
    const { stdout, stderr } = await exec(
      {},
      ["-e", script],
      `console.log("before"); const app = load(); app.work(2); console.log("after");
      console.error(JSON.stringify(String(require("child_process").execFileSync(process.execPath, ["-e", ${child}]))));`,
    );
    expect(stdout).toMatch(/^before\nbegin\nstep\nstep\nafter\n/);
    expect(stdout.split("\n").slice(5).sort().join()).toBe(",begin,end 1,end 1,step");
    expect(stderr.split("\n").sort()).toEqual(["", '"pure\\n"', "1 calls", "2 calls"]);
  });

  test.each(["merged", "imported"])("a library is %s", async (strategy) => {
    const library = await assemble(`(module (memory (export "memory") 1)
      (func (export "twice") (param i32) (result i32) (i32.add (local.get 0) (local.get 0))))`);
    const script = `use lib; wasm:func:entry / fid == 3 / { param0 = lib.twice(param0); }`;
    const options = ["-e", script, "-u", "lib=lib.wasm", "-l", strategy];
    expect((await exec({ "lib.wasm": library }, options, "console.log(load().work(21))")).stdout).toBe(
      "42\n",
    );
  });

  test("a script's trap shows its reason, also if the program catches it", async () => {
    const code = `const app = load(); try { app.work(1e6); } catch (error) { console.log(error.name); }`;
    expect(await exec({}, ["-p", "fuel", "-D", "fuel=100"], code)).toMatchObject({
      status: 0,
      stdout: "RuntimeError\n",
      stderr: expect.stringContaining("the script stopped the program: out of fuel"),
    });
  });

  test("the host's help keeps stacks right after an import has thrown", async () => {
    const code = `const app = load(() => { throw 0; }); try { app.park(); } catch {} app.work(1);`;
    const script = "report var calls: map<stack, u64>; wasm:func:entry { calls[stack]++; }";
    const { stdout } = await exec({}, ["-e", script, "--format", "folded", "--report", "-"], code);
    expect(stdout.match(/^\S+/gm).sort()).toEqual(["park", "park;step", "work", "work;step"]);
  });

  test("a module is reached through `import` and `node:wasi`, and one that traps as it starts is counted", async () => {
    const step = `(memory (export "memory") 1) (func $step)`;
    const { exec } = project(
      {
        "lib/imported.wasm": await assemble(`(module ${step} (func (export "go") (call $step)))`),
        "command.wasm":
          await assemble(`(module (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
          ${step} (func (export "_start") (call $step) (call $step) (call $exit (i32.const 5))))`),
        "starting.wasm": await assemble(
          `(module ${step} (func $start (call $step) unreachable) (start $start))`,
        ),
        "app.mjs": `import { readFile } from "node:fs/promises"; import { WASI } from "node:wasi";
          import { go } from "./lib/imported.wasm"; go();
          await WebAssembly.instantiate(await readFile("starting.wasm")).catch((error) => console.log(error.name));
          const wasi = new WASI({ version: "preview1", returnOnExit: false });
          wasi.start((await WebAssembly.instantiate(await readFile("command.wasm"), wasi.getImportObject())).instance);`,
      },
      node,
    );
    expect(
      await exec(["--no-warnings", ...(major < 24 ? ["--experimental-wasm-modules"] : []), "app.mjs"]),
    ).toEqual({
      status: 5,
      stdout: "RuntimeError\n",
      stderr: "",
      steps: { "command.wasm": 2, "imported.wasm": 1, "starting.wasm": 1 },
    });
  });

  test("an exit through `node:wasi` keeps its status, however soon it comes", async () => {
    const { exec } = project(
      {
        "command.wasm":
          await assemble(`(module (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
          (memory (export "memory") 1) (func $step) (func (export "_start") (call $step) (call $exit (i32.const 5))))`),
        "app.cjs": `const wasi = new (require("wasi").WASI)({ version: "preview1", returnOnExit: false });
          WebAssembly.instantiate(require("fs").readFileSync("command.wasm"), wasi.getImportObject())
            .then(({ instance }) => wasi.start(instance));`,
      },
      node,
    );
    for (let round = 0; round < 15; round++)
      expect(await exec(["--no-warnings", "app.cjs"])).toMatchObject({ status: 5, steps: 1 });
  });

  test("Node's own modules and ours are left alone", async () => {
    const code = `const server = require("http").createServer((_, response) => response.end()).listen(0, "127.0.0.1", async () => {
      await fetch("http://127.0.0.1:" + server.address().port); server.close().closeAllConnections(); await import("./load.cjs");
      require("child_process").execFileSync(process.execPath, [process.env.MAIN, "instr", "steps.mm", "work.wasm"]); })`;
    const { shell } = project({ "app.cjs": code }, node);
    expect(shell(`whamm exec steps.mm -- "$NODE" app.cjs`)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("no WebAssembly module was seen"),
    });
  });

  test("--listen shows fresh figures, resets them, and answers while the program is busy", async () => {
    const run = project({}, node).startExec(
      [
        "-e",
        `${LOAD} const app = load(); process.stdin.on("data", (n) => { console.log("got " + app.work(Number(n))); if (n == 0) app.spin(); })`,
      ],
      { options: ["--listen", "0"] },
    );
    const url = await run.shows("stderr", /http:\S+/);
    const work = (count) => (
      run.child.stdin.write(`${count}`),
      run.shows("stdout", new RegExp(`got ${count}\n`))
    );
    const metric = async () => /^whamm_steps\S* (\d+)/m.exec((await ask(new URL("metrics", url))).text)?.[1];
    await work(5);
    await expect.poll(metric, { timeout: 60_000 }).toBe("5");
    await work(6);
    await expect.poll(metric, { timeout: 60_000 }).toBe("11");
    await ask(url.replace("?", "reset?"), { method: "POST" });
    expect(await metric()).toBeUndefined();
    await work(2);
    await expect.poll(metric, { timeout: 60_000 }).toBe("2");
    expect((await ask(new URL("metrics", url), { headers: { host: "example.test" } })).status).toBe(403);
    await work(0);
    expect(await metric()).toBe("2");
    run.child.kill();
    expect(await run.ended).toMatchObject({ status: 143, steps: 2 });
  });

  test("--listen follows a program that never reaches its event loop, and the report stays exact", async () => {
    const { start, path, read } = project({}, node);
    const code = `${LOAD} const app = load(); let calls = 0;
      for (; !require("fs").existsSync("stop"); calls++) app.work(3); console.log(calls);`;
    const options = ["steps.mm", "-p", "profile", "--listen", "0", "--report", "report.json"];
    const run = start(["exec", ...options, "--", node, "-e", code]);
    const url = await run.shows("stderr", /http:\S+/);
    const metric = async () =>
      Number(/^whamm_steps\S* (\d+)/m.exec((await ask(new URL("metrics", url))).text)?.[1]);
    await expect.poll(metric, { timeout: 60_000 }).toBeGreaterThan(0);
    await expect.poll(metric, { timeout: 60_000 }).toBeGreaterThan(await metric());
    writeFileSync(path("stop"), "");
    expect(3 * Number((await run.ended).stdout)).toBe(stepsIn(read("report.json")));
  });
});

test("a module that cannot be instrumented runs as it is, with one warning", async () => {
  const { whamm, exec } = project({
    "app.cjs": `${LOAD} const done = require("fs").readFileSync("done.wasm");
      for (const each of [done, done, bytes]) console.log(new WebAssembly.Instance(new WebAssembly.Module(each), imports()).exports.work(3))`,
  });
  whamm("instr steps.mm work.wasm -o done.wasm");
  const { stdout, stderr, steps } = await exec(["app.cjs"]);
  expect([stdout, steps]).toEqual(["3\n3\n3\n", 3]);
  expect(stderr.match(/warning.*/g)).toEqual([
    "warning: done.wasm runs without probes: done.wasm is already instrumented",
  ]);
});

test("the source map beside a module is found", async () => {
  const { bytes, map } = mapped(workText(), { sources: ["work.c"] });
  const { start } = project({
    "work.wasm": linking(bytes, "sourceMappingURL", "work.map.txt"),
    "work.map.txt": JSON.stringify(map),
  });
  const words = [
    "exec",
    "-p",
    "coverage",
    "--format",
    "lcov",
    "--report",
    "-",
    "--",
    process.execPath,
    "-e",
    `${LOAD} load().work(1)`,
  ];
  expect(await start(words).ended).toEqual({
    status: 0,
    stderr: "",
    stdout: expect.stringMatching(/^SF:.*work\.c\n[^]*^DA:\d+,1$/m),
  });
});

test("runs that fill one cache at once all report, and --no-cache leaves none", async () => {
  const { start, path } = project();
  const run = (folder, ...options) =>
    start(
      [
        "exec",
        "-p",
        "icount",
        "--format",
        "json",
        ...options,
        "--",
        process.execPath,
        "-e",
        `${LOAD} load().work(3)`,
      ],
      {
        env: { WHAMM_CACHE_DIR: path(folder) },
      },
    ).ended;
  const results = await Promise.all([run("cache"), run("cache"), run("cache"), run("none", "--no-cache")]);
  expect(new Set(results.map(({ stderr }) => valuesOf(stderr).instructions)).size).toBe(1);
  await run("alone");
  expect(readdirSync(path("cache"))).toEqual(readdirSync(path("alone")));
  expect(readdirSync(path("."))).not.toContain("none");
});

test("a component's adapter is left alone, unless --only names it", async () => {
  const { exec } = project({
    "shim.wasm": await assemble(workText().replace("module", "module $wit-component:shim")),
    "app.cjs": `${LOAD} load().work(1); const shim = new WebAssembly.Module(require("fs").readFileSync("shim.wasm"));
      new WebAssembly.Instance(shim, imports()).exports.work(2);`,
  });
  expect(await exec(["app.cjs"])).toMatchObject({ steps: 1, stderr: "" });
  expect((await exec(["app.cjs"], { options: ["--only", "shim*"] })).steps).toBe(2);
});

test.each(["--jitless", "--permission --allow-fs-read=*"])(
  "under `node %s` the program runs as it is",
  async (flag) => {
    const { status, stdout } = await project().exec([...flag.split(" "), "-p", "6 * 7"]);
    expect([status, stdout]).toEqual([0, "42\n"]);
  },
);
