// Finds the file that a module's bytes came from.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { statOf } from "../../files/input-file.js";
import { readNames } from "../../wasm/names.js";
import { Sections } from "../../wasm/sections.js";
import type { OriginHints } from "../protocol.js";

/** A search gives up after this many files and folders. */
const MOST_ENTRIES = 2000;
export const SHORT_HASH = 8;

export interface Origin {
  readonly name: string;
  readonly path?: string;
  /** For a module without a file: the path of the script that compiled it, starting at its package's name. */
  readonly script?: string;
}

function holds(path: string, bytes: Uint8Array): boolean {
  const stats = statOf(path);
  return (
    !!stats?.isFile() && stats.size === bytes.length && !!orNothing(() => readFileSync(path).equals(bytes))
  );
}

function packageOf(script: string): string {
  for (let folder = dirname(script); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "package.json"))) return folder;
  }
  return dirname(script);
}

/** The nearest first, and none of other packages. */
function* wasmFilesUnder(root: string): Iterable<string> {
  const folders = [root];
  let seen = 0;
  for (const folder of folders) {
    // A folder that may not be read holds nothing that the program has read.
    for (const entry of orNothing(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      const { name } = entry;
      if (++seen > MOST_ENTRIES) return;
      if (name.endsWith(".wasm")) yield join(folder, name);
      else if (entry.isDirectory() && name !== "node_modules" && name[0] !== ".")
        folders.push(join(folder, name));
    }
  }
}

/**
 * The hook does not see a file being read by an `import`, a stream or a descriptor, so the files near the scripts are
 * tried too.
 */
function* candidates({ paths = [], scripts }: OriginHints): Iterable<string> {
  yield* paths;
  if (!scripts) return;
  for (const root of new Set([...scripts.map(packageOf), process.cwd()])) yield* wasmFilesUnder(root);
}

function nameInUrl(url: string): string | undefined {
  const { protocol = "", pathname = "" } = URL.parse(url, "http://localhost") ?? {};
  return /^(https?|file):$/.test(protocol)
    ? orNothing(() => basename(decodeURIComponent(pathname)))
    : undefined;
}

function nameInside(bytes: Uint8Array): string {
  return orNothing(() => readNames(new Sections(bytes).findCustom("name")).module) ?? "";
}

/** A module's name is its file's, else its name section's, else the start of its hash. */
export function originOf(bytes: Uint8Array, hash: string, originHints: OriginHints): Origin {
  for (const path of candidates(originHints)) if (holds(path, bytes)) return { name: basename(path), path };
  const name =
    (originHints.url && nameInUrl(originHints.url)) || nameInside(bytes) || hash.slice(0, SHORT_HASH);
  const [script] = originHints.scripts ?? [];
  return { name, script: script && relative(".", script).replace(/^.*node_modules[\\/]/s, "") };
}
