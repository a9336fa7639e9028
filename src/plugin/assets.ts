// The files that a bundler copies, or inlines, without passing them through its plugins.
import { isUtf8 } from "node:buffer";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import writeAtomically from "write-file-atomic";
import type { Instrumenter, Warn } from "./instrumenter.js";
import { holdingWatcher } from "./scripts.js";

export const WASM_FILE = /\.wasm(?:[?#].*)?$/i;
export const ASSET_FILE = /\.(?:wasm|[cm]?js)(?:[?#].*)?$/i;

/** A module's header in base64, and the rest of it. */
const BASE64_MODULE = /AGFzbQEAAAA[A-Za-z\d+/]*=*/g;
const DATA_URL = "data:application/wasm;base64,";

/** Gives nothing if the file is to stay as it is. */
export async function instrumentAsset(
  instrumenter: Instrumenter,
  path: string,
  content: Uint8Array | string,
  warn: Warn,
): Promise<Buffer | undefined> {
  const bytes = Buffer.from(content);
  if (WASM_FILE.test(path))
    return instrumenter.instrument(bytes, path, warn).then((shipped) => shipped && Buffer.from(shipped));
  // Latin-1 leaves the bytes of any other encoding as they are.
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  const script = holdingWatcher(bytes.toString(encoding));
  return script === undefined ? undefined : Buffer.from(script, encoding);
}

/** A bundler inlines a module in the code that stands for its file, or as a `data:` URL. */
export async function instrumentInlined(
  instrumenter: Instrumenter,
  id: string,
  code: string,
  warn: Warn,
): Promise<string> {
  let [result, done] = ["", 0];
  for (const { 0: text, index } of code.matchAll(BASE64_MODULE)) {
    if (!WASM_FILE.test(id) && !code.endsWith(DATA_URL, index)) continue;
    const shipped = await instrumenter.instrument(Buffer.from(text, "base64"), "", warn);
    result += code.slice(done, index) + (shipped ? Buffer.from(shipped).toString("base64") : text);
    done = index + text.length;
  }
  return result + code.slice(done);
}

function* filesUnder(folder: string): Iterable<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const { name } = entry;
    if (entry.isFile()) yield join(folder, name);
    else if (entry.isDirectory() && name !== "node_modules" && name[0] !== ".")
      yield* filesUnder(join(folder, name));
  }
}

export interface WrittenOutput {
  readonly folder: string;
  /** When the build started. Older files are not its work. */
  readonly since: number;
  /** Whether a file is an input of the build, or an output that is already seen to. */
  isExempt(path: string): boolean;
}

/** Instruments what was copied into the output folder during the build. */
export async function instrumentCopies(
  instrumenter: Instrumenter,
  { folder, since, isExempt }: WrittenOutput,
  warn: Warn,
): Promise<void> {
  // Where the output lies among the sources, a new file may be the user's.
  if (
    join(instrumenter.root, "/").startsWith(join(folder, "/")) ||
    !statSync(folder, { throwIfNoEntry: false })
  )
    return;
  for (const path of filesUnder(folder)) {
    if (!ASSET_FILE.test(path) || isExempt(path) || instrumenter.modulePaths.has(path)) continue;
    const { ctimeMs, mode } = statSync(path);
    const changed = ctimeMs > since && (await instrumentAsset(instrumenter, path, readFileSync(path), warn));
    // A copy may be a hard link, which must not be written through.
    if (changed) writeAtomically.sync(path, changed, { mode, fsync: false });
  }
}
