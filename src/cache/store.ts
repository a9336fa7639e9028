// A cache of instrumented modules, keyed by content, in the user's cache folder. If it cannot be used, the run is
// slower but does not fail.
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import envPaths from "env-paths";
import { orNothing } from "../diagnostics/or-nothing.js";
import { seal, unseal, type Envelope } from "../state/envelope.js";
import { sha256 } from "../wasm/digest.js";

const require = createRequire(import.meta.url);

const DEFAULT_MEGABYTES = 1024;
const DIGEST_LENGTH = 32;
/** Nothing else in the folder is ever removed. */
const OUR_FILE = /^[\da-f]{64}(\.\d+)?$/;

export const USER_CACHE = envPaths("whamm-ts", { suffix: "" }).cache;

const cacheFolder = (): string => process.env.WHAMM_CACHE_DIR || join(USER_CACHE, "modules");

function limitInBytes(): number {
  const megabytes = Number(process.env.WHAMM_CACHE_MB || NaN);
  return (megabytes >= 0 ? megabytes : DEFAULT_MEGABYTES) * 2 ** 20;
}

let compiler: unknown;

/** What identifies this build of the compiler. In a checkout, `tsc` may also have run without bundling. */
function compilerIdentity(): unknown {
  const file = (path: string): URL => new URL(path, import.meta.url);
  return (compiler ??= [
    orNothing(() => fs.readFileSync(file("../../package.json"), "utf8")),
    orNothing(() => fs.readFileSync(file("../cli/bundle-hash.txt"), "utf8")),
    orNothing(() => fs.statSync(file("../.tsbuildinfo")).mtimeMs),
    // What the engine supports decides the kind of exception handlers.
    process.versions.v8,
  ]);
}

function withBytesHashed(value: unknown): unknown {
  if (value instanceof Uint8Array) return { bytes: sha256(value).toString("hex") };
  if (typeof value !== "object" || value === null) return value;
  const isData = (item: unknown): boolean => item !== undefined && typeof item !== "function";
  return Object.entries(value).flatMap(([key, item]) => (isData(item) ? [[key, withBytesHashed(item)]] : []));
}

/** A hash of plain data that may hold bytes, and of the compiler. */
export function cacheKey(inputs: unknown): string {
  const json = JSON.stringify([compilerIdentity(), withBytesHashed(inputs)]);
  return sha256(json).toString("hex");
}

export function readCache<Head>(key: string): Envelope<Head> | undefined {
  return orNothing(() => {
    const path = join(cacheFolder(), key);
    const file = fs.readFileSync(path);
    const content = file.subarray(DIGEST_LENGTH);
    if (!sha256(content).equals(file.subarray(0, DIGEST_LENGTH))) return undefined;
    // The entry that has gone unused for the longest is evicted first.
    orNothing(() => fs.utimesSync(path, new Date(), new Date()));
    return unseal<Head>(content);
  });
}

function trim(folder: string, limit: number): void {
  const files = fs
    .readdirSync(folder)
    .filter((name) => OUR_FILE.test(name))
    .map((name) => join(folder, name))
    .flatMap((path) => orNothing(() => ({ path, stats: fs.statSync(path) })) ?? [])
    .sort((left, right) => right.stats.mtimeMs - left.stats.mtimeMs);
  let total = 0;
  for (const { path, stats } of files) if ((total += stats.size) > limit) fs.rmSync(path, { force: true });
}

/** An entry appears whole or not at all, so runs can share the folder without a lock. */
export function writeCache(key: string, { head, parts }: Envelope<unknown>): void {
  orNothing(() => {
    const [folder, limit, content] = [cacheFolder(), limitInBytes(), seal(head, parts)];
    if (content.length > limit) return;
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const file = Buffer.concat([sha256(content), content]);
    // Loaded only now, since a warm start writes nothing.
    const writeAtomically: typeof import("write-file-atomic") = require("write-file-atomic");
    writeAtomically.sync(join(folder, key), file, { mode: 0o600, fsync: false });
    trim(folder, limit);
  });
}

/** The entry for these inputs. If there is none yet, `make` makes it. */
export async function cached<Head>(
  inputs: object,
  make: () => Promise<Envelope<Head>>,
): Promise<Envelope<Head>> {
  const key = cacheKey(inputs);
  const found = readCache<Head>(key);
  if (found) return found;
  const made = await make();
  writeCache(key, made);
  return made;
}
