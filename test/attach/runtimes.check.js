// `exec` on Bun and Deno, which are found on the PATH.
import { describe, expect, test } from "vitest";
import { ROOT } from "../cli/whamm.js";
import { assemble, project, workText } from "./project.js";

const LOAD = `import { readFileSync } from "node:fs";
  const bytes = readFileSync(new URL("./work.wasm", import.meta.url));
  export const load = async (call = () => {}) => (await WebAssembly.instantiate(bytes, { host: { call } })).instance.exports;`;
const PREAMBLE = `import { load } from "./load.js"; const wasm = await load();`;
const CALLS = "report var calls: map<u32, u64>; wasm:func:entry { calls[fid]++; }";
const webWorker = (name) => `new Worker(new URL("./${name}", import.meta.url), { type: "module" })`;

async function exec(words, files, script = ["steps.mm"]) {
  const space = project({ "load.js": LOAD, "package.json": '{ "type": "module" }', ...files });
  const env = { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: space.path(".deno"), DO_NOT_TRACK: "1", NO_COLOR: "1" };
  const run = space.start(
    ["exec", ...script, "--timeout", "120", "--report", "report.json", "--", ...words],
    {
      env,
    },
  );
  return { ...space.withSteps(await run.ended), read: space.read };
}

describe.each([
  ["Bun", ["bun"]],
  ["Deno", ["deno", "run", "-A"]],
])("%s", (_, command) => {
  test("counts the main thread up to its last listener, and each kind of worker", async () => {
    const files = {
      "app.ts": `${PREAMBLE} import { Worker as NodeWorker } from "node:worker_threads"; import { once } from "node:events";
        const times: number = 1;
        wasm.work(times);
        process.on("exit", () => wasm.work(2));
        const [ended, left] = [${webWorker("late.js")}, ${webWorker("late.js")}];
        let count = 0;
        await new Promise((resolve) => (new BroadcastChannel("done").onmessage = () => ++count === 2 && resolve(0)));
        ended.terminate();
        await once(new NodeWorker(new URL("./plain.js", import.meta.url)), "exit");
        await once(new NodeWorker('import("' + import.meta.resolve("./plain.js") + '")', { eval: true }), "exit");
        process.exit(7);`,
      // It works on after its answer, so that it has something left to send.
      "late.js": `${PREAMBLE} onmessage = () => {}; wasm.work(10); postMessage(0); wasm.work(100); new BroadcastChannel("done").postMessage(0);`,
      "plain.js": `${PREAMBLE} wasm.work(1000);`,
    };
    expect(await exec([...command, "app.ts"], files)).toMatchObject({ status: 7, stderr: "", steps: 2223 });
  });

  test("counts up to an uncaught trap", async () => {
    const result = await exec([...command, "app.js"], {
      "app.js": `${PREAMBLE} wasm.work(3); wasm.crash();`,
    });
    expect(result).toMatchObject({ status: 1, steps: 4 });
    expect(result.stderr).not.toContain("warning");
  });

  test("warns of a worker that is terminated inside a call", async () => {
    const { stderr } = await exec([...command, "app.js"], {
      "app.js": `const worker = ${webWorker("busy.js")}; worker.onmessage = () => (worker.terminate(), process.exit());`,
      "busy.js": `import { load } from "./load.js"; (await load(() => { postMessage(0); for (;;); })).park();`,
    });
    expect(stderr).toContain("the report of work.wasm is incomplete: a process or worker was killed");
  });

  test("gives Node's report of real packages", async () => {
    for (const app of ["sqlite.cjs", "resvg.mjs"]) {
      const run = (words) => exec([...words, `${ROOT}test/attach/apps/${app}`], {}, ["-e", CALLS]);
      const [own, node] = [await run(command), await run(["node"])];
      expect(own.status).toBe(0);
      expect(JSON.parse(own.read("report.json")).rows).toEqual(JSON.parse(node.read("report.json")).rows);
    }
  });
});

test.each([
  ["bun test", 'import { test } from "bun:test";'],
  ["bun test --parallel=2", 'import { test } from "bun:test";'],
  [
    "deno test -A --parallel",
    "const test = (name, fn) => Deno.test({ name, fn, sanitizeOps: true, sanitizeResources: true });",
  ],
])("`%s` counts all test files", async (line, header) => {
  const file = (steps) =>
    `${header} import { load } from "./load.js"; test("works", async () => void (await load()).work(${steps}));`;
  const result = await exec(line.split(" "), { "a.test.js": file(1), "b.test.js": file(10) });
  expect(result).toMatchObject({ status: 0, steps: 11 });
  expect(result.stderr).not.toContain("warning");
});

test("Deno's imports of .wasm files are counted, or warned of", async () => {
  const importing = (extra) => assemble(workText(extra).replace('"host"', '"./host.js"'));
  const { steps, stderr } = await exec(["deno", "run", "-A", "app.js"], {
    "host.js": "export function call() {}",
    "plain.wasm": await importing(),
    "starting.wasm": await importing("(start $step)"),
    "app.js": `import { work, park } from "./plain.wasm"; import "./starting.wasm"; work(3); park();`,
  });
  expect(steps).toBe(5);
  expect(stderr).toMatch(/Deno has imported \S+starting.wasm, which runs without probes: its start function/);
});

test("Deno gets no permission from `exec`, and those that the hook names are enough", async () => {
  const files = {
    "app.js": `${PREAMBLE} wasm.work(3);
      console.log(["env", "write", "run", "net", "sys"].map((name) => Deno.permissions.querySync({ name }).state).join());`,
  };
  const stdout = "prompt,prompt,prompt,prompt,prompt\n";
  const refused = await exec(["deno", "run", "--allow-read=.", "app.js"], files);
  expect(refused).toMatchObject({ status: 0, stdout, steps: undefined });
  const [, flags] = /hint: it needs (.*)/.exec(refused.stderr);
  expect(await exec(["sh", "-c", `deno run --allow-read=. ${flags} app.js`], files)).toMatchObject({
    stdout,
    stderr: "",
    steps: 3,
  });
});
