// Bundles the command line into dist/cli/main.js, and the commands into files beside that. Loading yargs and the
// checker file by file takes several times as long as Node's own start.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "rolldown";

const FOLDER = "dist/cli";
const PREFIX = "bundle-";

/**
 * Each of these is bundled alone, so that all that it imports statically is one file, and not some fifty shared ones.
 * The others share their code, since each copy takes 2 MB.
 */
const MAIN_COMMANDS = ["instr", "run", "exec"];

/** What `exec` and `serve` start. src/attach/files.ts has their paths. */
const HELPER_PROCESSES = {
  [`${PREFIX}build-process`]: "dist/attach/session/build-process.js",
  [`${PREFIX}test-runner`]: `${FOLDER}/test-runner.js`,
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

/** Makes the table of commands load their bundles. */
const COMMANDS_APART = {
  name: "commands-apart",
  resolveId: (id, importer) =>
    importer === resolve(FOLDER, "commands/index.js")
      ? { id: `./${PREFIX}${basename(id)}`, external: true }
      : null,
};

async function bundle(input, codeSplitting) {
  const { output } = await build({
    input,
    platform: "node",
    external: /^(#?binaryen|watr|@bytecodealliance)\b/,
    makeAbsoluteExternalsRelative: false,
    preserveEntrySignatures: "allow-extension",
    // What one command loads only on demand, another needs from its start.
    checks: { ineffectiveDynamicImport: false },
    plugins: [COMMANDS_APART],
    resolve: { alias: { "string-width": resolve("scripts/text-width.js") } },
    // In the same folder, so that paths from `import.meta.url` still hold.
    output: { dir: FOLDER, chunkFileNames: `${PREFIX}[name]-[hash].js`, comments: false, codeSplitting },
  });
  return output;
}

const entriesOf = (commands) =>
  Object.fromEntries(commands.map((name) => [PREFIX + name, `${FOLDER}/commands/${name}.js`]));

export async function bundleCommandLine() {
  const { COMMANDS } = await import("../dist/cli/commands/index.js");
  const others = COMMANDS.map(({ name }) => name).filter((name) => !MAIN_COMMANDS.includes(name));
  const bundles = await Promise.all([
    bundle({ main: `${FOLDER}/start.js` }),
    bundle({ ...entriesOf(others), ...HELPER_PROCESSES }),
    ...MAIN_COMMANDS.map((name) => bundle(entriesOf([name]), { groups: [{ name, tags: ["$initial"] }] })),
  ]);
  const chunks = bundles.flat();
  const written = new Set(chunks.map(({ fileName }) => fileName));
  for (const file of readdirSync(FOLDER)) {
    if (file.startsWith(PREFIX) && !written.has(file)) rmSync(join(FOLDER, file));
  }
  // The cache of instrumented modules tells one build from another by this.
  const hash = chunks.reduce((sum, { code }) => sum.update(code), createHash("sha256"));
  writeFileSync(join(FOLDER, `${PREFIX}hash.txt`), hash.digest("hex"));
  writeFileSync(join(FOLDER, "LICENSES.txt"), licenceNotices(chunks).join("\n\n"));
}
