import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { instrumentCached } from "../../src/cache/instrument.js";
import { cacheKey, readCache, writeCache } from "../../src/cache/store.js";
import { scratchFolder } from "../report/consumers/scratch.js";
import { assemble, STEPS, WORK, workText } from "./project.js";

afterEach(() => vi.unstubAllEnvs());

function emptyCache() {
  const folder = scratchFolder();
  vi.stubEnv("WHAMM_CACHE_DIR", folder);
  return folder;
}

/** The result, and whether the compiler had to run. */
async function build(more) {
  let isBuilt = false;
  const { wasm } = await instrumentCached({
    app: WORK,
    script: STEPS,
    onProgress: () => (isBuilt = true),
    ...more,
  });
  return { wasm: Buffer.from(wasm), isBuilt };
}

test("a build is reused only for the same module, script and options", async () => {
  emptyCache();
  const { wasm } = await build();
  expect(await build({ app: Uint8Array.from(WORK) })).toEqual({ wasm, isBuilt: false });
  for (const change of [
    { script: `${STEPS} ` },
    { optimize: false },
    { app: await assemble(workText("(func)")) },
  ])
    expect((await build(change)).isBuilt).toBe(true);
});

test.each([
  ["cut short", (bytes) => bytes.subarray(0, -1)],
  ["empty", () => ""],
  ["changed in one bit", (bytes) => bytes.map((byte, at) => (at === 200 ? byte ^ 1 : byte))],
])("an entry that is %s is rebuilt", async (_, damage) => {
  const folder = emptyCache();
  const { wasm } = await build();
  const path = join(folder, readdirSync(folder)[0]);
  writeFileSync(path, damage(readFileSync(path)));
  expect(await build()).toEqual({ wasm, isBuilt: true });
  expect(await build()).toEqual({ wasm, isBuilt: false });
});

test("the least recently used entries go, and no file of anyone else's", () => {
  const folder = emptyCache();
  vi.stubEnv("WHAMM_CACHE_MB", "1");
  writeFileSync(join(folder, "notes.txt"), new Uint8Array(2 ** 21));
  const [first, second, third] = [1, 2, 3].map(cacheKey);
  const entry = { head: null, parts: [new Uint8Array(400_000)] };
  [first, second].forEach((key, at) => (writeCache(key, entry), utimesSync(join(folder, key), at, at)));
  readCache(first);
  writeCache(third, entry);
  expect(readdirSync(folder).sort()).toEqual([first, third, "notes.txt"].sort());
  expect(statSync(join(folder, third)).mode & 0o077).toBe(0);
});

test("a cache that cannot be written costs only time", async () => {
  const file = join(scratchFolder(), "file");
  writeFileSync(file, "");
  vi.stubEnv("WHAMM_CACHE_DIR", join(file, "cache"));
  expect(WebAssembly.validate((await build()).wasm)).toBe(true);
});
