// Each bundler in watch mode, with a bundle for Node.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { bundled } from "./project.js";

const PLUGIN = 'whamm({ script: "count.mm" })';
const script = (step) => `report var count: u64; wasm:func:entry { count += ${step}; }`;
const app = (loading) => `import { watchInstances } from "whamm-ts/host"; ${loading}
  WebAssembly.instantiate(source, { host: { call() {} } }).then((made) => {
    (made.instance ?? made).exports.work(2);
    console.log(Number(watchInstances().readReport()[0].value));
  });`;

/** Each prints `built N` after its Nth build, or its errors first. */
const WATCHERS = {
  webpack: [
    app('import url from "./work.wasm"; const source = Buffer.from(url.split(",")[1], "base64");'),
    `import webpack from "webpack";
    webpack({ mode: "development", target: "node", entry: "./main.js", output: { filename: "main.cjs" }, plugins: [${PLUGIN}],
      module: { rules: [{ test: /wasm$/, type: "asset/inline" }] } })
      .watch({}, (error, stats) => console.log(error ?? stats.toString({ all: false, errors: true }), built()));`,
  ],
  rollup: [
    app('import compile from "./work.wasm"; const source = compile();'),
    `import { watch } from "rollup"; import resolve from "@rollup/plugin-node-resolve"; import wasm from "@rollup/plugin-wasm";
    watch({ input: "main.js", output: { file: "dist/main.cjs", format: "cjs" },
      plugins: [${PLUGIN}, resolve(), wasm({ sync: ["work.wasm"] })] })
      .on("event", ({ code, error }) => code === "ERROR" ? console.log(error.message) : code === "END" && console.log(built()));`,
  ],
  esbuild: [
    app('import source from "./work.wasm";'),
    `import { context } from "esbuild";
    const telling = { name: "telling", setup: (build) => build.onEnd(() => console.log(built())) };
    await (await context({ entryPoints: ["main.js"], bundle: true, platform: "node", target: "node20", outfile: "dist/main.cjs",
      loader: { ".wasm": "binary" }, plugins: [${PLUGIN}, telling] })).watch();`,
  ],
};

test.each(Object.keys(WATCHERS))(
  "%s builds anew when a script changes, also after an error in it",
  async (name) => {
    const [main, watching] = WATCHERS[name];
    const space = bundled({ "main.js": main, "count.mm": script(1) });
    const { shows } = space.run(
      `import whamm from "whamm-ts/${name}"; let builds = 0; const built = () => "built " + ++builds; ${watching}`,
    );
    const count = () =>
      Number(execFileSync(process.execPath, [space.path("dist/main.cjs")], { stdio: "pipe" }));
    await shows(/built 1/);
    expect(count()).toBe(3);
    writeFileSync(space.path("count.mm"), script("unknown"));
    await shows(/`unknown` is not[^]*count.mm:1[^]*built/);
    writeFileSync(space.path("count.mm"), script(10));
    await expect.poll(count, { timeout: 60_000, interval: 500 }).toBe(30);
  },
);
