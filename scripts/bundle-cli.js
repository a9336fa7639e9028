// Bundles the command line into dist/cli/main.js. Loading yargs and the checker file by file takes several times as
// long as Node's own start.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "rolldown";

const FOLDER = "dist/cli";
const CHUNK_PREFIX = "bundle-";

/** yargs measures only our help text, and the Unicode tables of string-width take 100 ms to set up. */
const PLAIN_WIDTH = resolve("scripts/plain-width.js");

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
    resolve: { alias: { "string-width": PLAIN_WIDTH } },
    // In the same folder, so that paths from `import.meta.url` still hold.
    output: { dir: FOLDER, chunkFileNames: `${CHUNK_PREFIX}[name]-[hash].js`, comments: false },
  });
  const written = new Set(output.map(({ fileName }) => fileName));
  for (const file of readdirSync(FOLDER)) {
    if (file.startsWith(CHUNK_PREFIX) && !written.has(file)) rmSync(join(FOLDER, file));
  }
  writeFileSync(join(FOLDER, "LICENSES.txt"), licenceNotices(output).join("\n\n"));
}
