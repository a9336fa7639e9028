// A program behaves under `exec` as it does without, and its work is counted however it is started.
import { describe, expect, test } from "vitest";
import { NODES } from "../cli/whamm.js";
import { assemble, CACHE, project, stepsIn } from "./project.js";

const OPENING = `const { load, bytes, imports } = require("./load.cjs"); const fs = require("node:fs");
  const { Module, Instance } = WebAssembly;
  const show = (...values) => console.log(JSON.stringify(values));
  const attempt = async (action) => { try { await action(); show("fine"); } catch (error) { show(String(error)); } };`;

const LINKED = await assemble(`(module
  (import "env" "host" (func $host)) (import "env" "other" (func $other (param i32) (result i32)))
  (import "wasi_snapshot_preview1" "proc_exit" (func (param i32)))
  (memory (export "memory") 1) (table (export "table") 3 funcref) (elem (i32.const 0) func $host $shared $inner)
  (func $step) (func $inner) (func $shared (export "shared") (param i32 i64))
  (func $own (export "own") (call $step) (call $host))
  (export "alias" (func $own)) (export "host" (func $host)) (export "other" (func $other)))`);
const LINKING = `const linked = new Module(fs.readFileSync("linked.wasm")), helper = load();
  const link = (env, exit = () => {}) => ({ env: { host() {}, other: helper.work, ...env }, wasi_snapshot_preview1: { proc_exit: exit } });`;

const PROGRAMS = {
  "subclasses and prototypes": `
    class Doubling extends Instance { get exports() { return { work: (n) => 2 * super.exports.work(n) }; } }
    class Named extends Module { get [Symbol.toStringTag]() { return "Named"; } }
    const instance = new Instance(new Module(bytes), imports());
    const { get } = Object.getOwnPropertyDescriptor(Instance.prototype, "exports");
    show(Reflect.ownKeys(instance), Object.keys(get.call(instance)), instance.exports === instance.exports);
    show(new Doubling(new Module(bytes), imports()).exports.work(1));
    show((await WebAssembly.instantiate(new Named(bytes), imports())).exports.work(1));
    show(Object.keys(await WebAssembly.instantiate(bytes, imports())));
    show([Module, get, WebAssembly.compile, fs.readFileSync, Function.prototype.toString].map(String));
    show(await require("node:vm").runInNewContext(\`(async () => {
      const promise = WebAssembly.instantiate(bytes, imports);
      return [promise instanceof Promise, (await promise) instanceof Object, (await promise).instance.exports.memory instanceof WebAssembly.Memory];
    })()\`, { bytes, imports: imports() }));`,
  "names, lengths and identities of functions": `${LINKING}
    const { memory, table, ...functions } = new Instance(linked, link()).exports;
    show(Object.values(functions).map(({ name, length }) => [name, length]), table.get(2).name);
    show(functions.own === functions.alias, table.get(0) === functions.host, table.get(1) === functions.shared, functions.other === helper.work);
    functions.own();`,
  "the reading of imports, and errors for wrong ones": `${LINKING}
    const logged = (object) => new Proxy(object, { get: (_, name) => (show(name), typeof object[name] === "object" ? logged(object[name]) : object[name]) });
    const wrong = [undefined, 7, { env: 7 }, link({ host: 7 }), link({ other: helper.park }), link({}, helper.park), { get env() { throw "mine"; } }];
    for (const given of [logged(link()), logged(link({ other: 0 })), ...wrong]) {
      await attempt(() => new Instance(linked, given));
      await attempt(() => WebAssembly.instantiate(linked, given));
    }
    const cut = new Response(bytes.subarray(0, -3), { headers: { "content-type": "application/wasm" } });
    await attempt(() => WebAssembly.compileStreaming(cut));
    const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
    shared.set(bytes);
    await attempt(() => new Module(shared.buffer));
    helper.work(1);`,
};

describe.each(NODES)("on Node %i", (_, node) => {
  const app = (code, files) =>
    project({ "app.cjs": `${OPENING} (async () => { ${code} })();`, "linked.wasm": LINKED, ...files }, node);

  /** Runs a line of the shell with `whamm exec … --` in the place of `$EXEC`, and with nothing there. Gives the steps. */
  function expectSame(space, line, options = "") {
    const run = (exec) =>
      space.shell(
        `PATH="$(dirname "$NODE"):$PATH"; export XDG_CACHE_HOME="$PWD/cache" WHAMM_CACHE_DIR="${CACHE}"; ${line.replace("$EXEC", exec)}`,
      );
    const plain = run("");
    expect(plain).toMatchObject({ status: 0, stderr: "" });
    const probed = run(`whamm exec steps.mm ${options} --report report.json --`);
    expect({ ...probed, stderr: probed.stderr.replace(/^recorded .*\n/gm, "") }).toEqual(plain);
    return stepsIn(space.read("report.json"));
  }

  describe.each([
    ["probes at the boundary", `-p latency -e 'wasm:end { printf(""); }'`],
    ["a recorder", "--record runs"],
  ])("with %s", (_, options) => {
    test.each(Object.entries(PROGRAMS))("%s are the engine's", (_, code) => {
      expect(expectSame(app(code), "$EXEC node app.cjs", options)).toBeTruthy();
    });
  });

  const SURROUNDINGS = `load().work(1);
    const { env, execArgv, title } = process;
    show(env.NODE_OPTIONS, env.PATH, env["odd-name"], Object.keys(env).filter((name) => /WHAMM_(SESSION|HOOK)/.test(name)), execArgv, title === "mine");`;

  test.each([
    ["nowhere", "$EXEC node app.cjs"],
    ["the environment", "NODE_OPTIONS=--title=mine $EXEC node app.cjs"],
    ["a script", "$EXEC sh -c 'NODE_OPTIONS=--title=mine node app.cjs'"],
    ["env", "$EXEC env odd-name=1 NODE_OPTIONS=--title=mine node app.cjs"],
    [
      "a script that Node starts",
      `$EXEC node -e 'child_process.execSync("NODE_OPTIONS=--title=mine node app.cjs", { stdio: "inherit" })'`,
    ],
    ["an --env-file", "$EXEC node --env-file app.env app.cjs"],
    ["an --env-file in a script", "$EXEC sh -c 'node --env-file=app.env app.cjs'"],
    ["the environment, ahead of an --env-file", "NODE_OPTIONS= $EXEC node --env-file=app.env app.cjs"],
  ])("NODE_OPTIONS from %s are the program's own", (_, line) => {
    expect(expectSame(app(SURROUNDINGS, { "app.env": "NODE_OPTIONS=--title=mine\n" }), line)).toBe(1);
  });

  test("a version manager's `node`, which looks for the next one in PATH, does not find the launcher", () => {
    const shim = `#!/bin/sh\nPATH=$(echo "$PATH" | sed "s|$PWD/shims:||") exec node "$@"`;
    const space = app("load().work(1)", { "shims/node": shim });
    const line = `chmod +x shims/node; export PATH="$PWD/shims:$PATH"; $EXEC sh -c 'node app.cjs'`;
    expect(expectSame(space, line)).toBe(1);
  });

  test("workers of every kind are reached, and see nothing of the hook", () => {
    const space = app(
      `const { Worker, SHARE_ENV } = require("node:worker_threads");
      process.on("worker", () => show("worker"));
      for (const options of [{}, { env: { PATH: "" } }, { execArgv: [] }, { env: SHARE_ENV }, { env: SHARE_ENV, execArgv: [] }])
        await require("node:events").once(new Worker("./worker.cjs", options), "exit");
      load().work(1);
      show(Reflect.ownKeys(globalThis).map(String), Object.keys(process), Object.keys(require.cache), process.listenerCount("newListener"));`,
      { "worker.cjs": OPENING + SURROUNDINGS },
    );
    expect(expectSame(space, "$EXEC node app.cjs")).toBe(6);
    expect(expectSame(space, "$EXEC sh -c 'NODE_OPTIONS= node app.cjs'")).toBe(6);
  });

  test("further descriptors are passed on, and none of whamm's own", () => {
    const space = app(`load().work(1); fs.writeSync(3, fs.readFileSync(9)); fs.writeSync(5, "five");`);
    expect(expectSame(space, "echo piped | $EXEC node app.cjs 3>&1 5>five 9<&0 </dev/null; cat five")).toBe(
      1,
    );
    const listing =
      "for n in 3 4 5 6 7 8 9; do test -e /dev/fd/$n && echo $n; done; node app.cjs 3>&1 5>&1 9<five";
    expect(expectSame(space, `$EXEC sh -c '${listing}' 7>&2`)).toBe(1);
  });

  test("patched built-ins and fake timers neither harm the hook nor notice it", () => {
    const space =
      app(`const calls = [], { writeSync } = fs, { stringify } = JSON, { setTimeout } = globalThis;
      const owners = [fs, process.binding("fs"), require("node:path"), require("node:timers"), JSON, Date, Math, Atomics, process.hrtime];
      const restorers = [[globalThis, "setTimeout"], [globalThis, "Promise"], [globalThis, "TextEncoder"], [globalThis, "WeakMap"], [globalThis, "Date"], [process, "kill"],
        ...owners.flatMap((owner) => Object.getOwnPropertyNames(owner).filter((name) => typeof owner[name] === "function").map((name) => [owner, name]))]
        .map(([owner, name]) => {
          const original = owner[name];
          Reflect.set(owner, name, function () { calls.push(name); throw new Error("mocked"); });
          return () => Reflect.set(owner, name, original);
        });
      Array.prototype.toJSON = Error.prepareStackTrace = () => calls.push("spied");
      const first = load(), second = (await WebAssembly.instantiate(bytes, imports())).instance.exports;
      for (let count = 0; count < 40; count++) load();
      first.work(1), second.work(2);
      for (const restore of restorers) restore();
      console.log(calls.join());`);
    expect(expectSame(space, "$EXEC node --no-deprecation app.cjs")).toBe(3);
  });
});
