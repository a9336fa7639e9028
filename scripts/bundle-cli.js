// Bundles the command line into dist/cli/main.js. Loading yargs and the checker file by file takes several times as
// long as Node's own start.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "rolldown";

const FOLDER = "dist/cli";
const CHUNK_PREFIX = "bundle-";

/** yargs measures only our help text, and the Unicode tables of string-width take 100 ms to set up. */
const PLAIN_WIDTH = resolve("scripts/plain-width.js");
/** yargs needs two comparisons of `assert`, which is slow to load and sets up standard error. */
const PLAIN_ASSERT = resolve("scripts/plain-assert.js");

/** What `exec` shares with `instr` and `run`. In their chunks it would have to load the whole compiler. */
const SHARED = [
  "cli/options/(inputs|script-options|supervision|report-options)",
  "cli/(files/output-file|terminal/progress)",
  "compiler/events/glob",
  "image/(grouping|exports|type-text|abi|metadata|layout|values)",
  "wasm/names",
];

/** Each file to load has its price, so these modules take all that they import into one, in this order. */
const GROUPS = Object.entries({
  "head-start": ["attach/node/head-start"],
  "command-line": ["cli/command-line", ...SHARED],
  wasm: ["wasm/(module|scan|features|disassemble)", "symbols/(demangle|source-frames|source-functions)"],
  info: ["cli/commands/info"],
  modules: ["wasm/input", "symbols/(lines/index|debug-file)", "report/(value-text|source-paths)"],
  instr: ["cli/commands/instr"],
  reading: ["host/state", "attach/cache"],
  report: ["cli/final-report"],
  run: ["cli/commands/run"],
  exec: ["cli/commands/exec"],
}).map(([name, modules], index, { length }) => ({
  name,
  test: new RegExp(`dist.(${modules.join("|").replaceAll("/", ".")})\\.js$`),
  priority: length - index,
}));

/** An `import` of these modules of Node's reads their lazy properties, which loads streams and much else. */
const REQUIRED_BUILTINS = {
  name: "required-builtins",
  resolveId(id, _, { kind }) {
    const [, name] = /^(?:node:)?(fs|util)$/.exec(id) ?? [];
    return name && kind === "import-statement" ? `\0required:${name}` : null;
  },
  load(id) {
    const [, name] = /^\0required:(.*)/.exec(id) ?? [];
    return name ? `module.exports = require("node:${name}");` : null;
  },
};

function licenceNotices(chunks) {
  const ids = chunks.flatMap(({ moduleIds }) => moduleIds);
  const folders = new Set(
    ids.flatMap((id) => /^[^\0]*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []),
  );
  return [...folders].sort().flatMap((folder) =>
    readdirSync(folder)
      .filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => `${basename(folder)}\n\n${readFileSync(join(folder, file), "utf8")}`),
  );
}

export async function bundleCommandLine() {
  const { output } = await build({
    input: { main: `${FOLDER}/start.js` },
    platform: "node",
    external: /^(#?binaryen|watr|@bytecodealliance)\b/,
    plugins: [REQUIRED_BUILTINS],
    resolve: { alias: { "string-width": PLAIN_WIDTH, assert: PLAIN_ASSERT } },
    // Asking would set up the stream as yargs loads. The command line tells it the width.
    transform: { define: { "process.stdout.columns": "undefined" } },
    // In the same folder, so that paths from `import.meta.url` still hold.
    output: {
      dir: FOLDER,
      chunkFileNames: `${CHUNK_PREFIX}[name]-[hash].js`,
      comments: false,
      codeSplitting: { groups: GROUPS },
    },
  });
  const written = new Set(output.map(({ fileName }) => fileName));
  for (const file of readdirSync(FOLDER)) {
    if (file.startsWith(CHUNK_PREFIX) && !written.has(file)) rmSync(join(FOLDER, file));
  }
  writeFileSync(join(FOLDER, "LICENSES.txt"), licenceNotices(output).join("\n\n"));
}
