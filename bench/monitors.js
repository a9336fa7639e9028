// What the benchmark measures. whamm 1.0 can run those that are `shared`.
import { fileURLToPath } from "node:url";
import { buildProgram } from "../test/programs/build.js";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const shared = (name, more) => [name, { script: path(`monitors/${name}.mm`), shared: true, ...more }];
const builtIn = (name, more) => [name, { script: path(`../probes/${name}.mm`), ...more }];

export const MONITORS = new Map([
  ...["count", "mix", "hotness", "coverage", "blocks", "branches", "calls", "accesses"].map((name) =>
    shared(name),
  ),
  shared("cache", { libraries: { cache: path("../examples/cache/cache.ts") } }),
  shared("loops"),
  ["scattered", { script: path("monitors/scattered.mm") }],
  builtIn("profile"),
  builtIn("fuel", { flags: ["-D", `fuel=${2n ** 63n}`] }),
  builtIn("memory"),
  ["lru", builtIn("cache")[1]],
  // The kernels have no allocator that can be found, and the blocks of a replay must keep their addresses.
  builtIn("heap", {
    ownPrograms: () =>
      Object.entries({
        "sound.c": ["-O2"],
        "containers.cpp": ["-O2", "-lc++"],
        "collections.rs": ["-O"],
      }).map(([name, flags]) => buildProgram(path(`../test/probes/heap/${name}`), flags)),
  }),
  builtIn("stack"),
  ["debug", { isDebugger: true }],
]);

export const COMMAND = path("../dist/cli/main.js");
