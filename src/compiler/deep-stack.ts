// Binaryen's writer recurses, so a deeply nested module is rewritten in a worker with a large stack.
import { createRequire } from "node:module";
import type { InstrumentOptions } from "./options.js";
import { fail } from "../diagnostics/diagnostic.js";
import type { Rewritten } from "./rewrite.js";
import { treeDepth } from "../wasm/depth.js";
import type { ScannedModule } from "../wasm/input.js";
import { sendJob } from "./thread-jobs.js";

/** What Node's own stack holds with room to spare. */
const SHALLOW = 1000;
export const MAX_DEPTH = 30_000;
const WORKER_STACK_MB = 256;
/** Left alone, V8 gives short-lived objects about 100 MB more. */
const YOUNG_HEAP_MB = 48;

export function needsDeepStack(modules: readonly ScannedModule[]): boolean {
  let isDeep = false;
  for (const { label, functions } of modules) {
    for (const code of functions) {
      // No function is deeper than it is long.
      const depth: number = code.length > (isDeep ? MAX_DEPTH : SHALLOW) ? treeDepth(code) : 0;
      isDeep ||= depth > SHALLOW;
      if (depth <= MAX_DEPTH) continue;
      fail(
        `function ${code.fid} of ${label} nests ${depth} deep, and the limit is ${MAX_DEPTH}`,
        "split the function, or optimise the module first",
      );
    }
  }
  return isDeep;
}

export async function rewriteInWorker({ onProgress, ...options }: InstrumentOptions): Promise<Rewritten> {
  const { Worker } = await import("node:worker_threads");
  const worker = new Worker(createRequire(import.meta.url).resolve("#worker"), {
    resourceLimits: {
      stackSizeMb: WORKER_STACK_MB,
      maxOldGenerationSizeMb: 4096,
      maxYoungGenerationSizeMb: YOUNG_HEAP_MB,
    },
    execArgv: [],
  });
  return sendJob<Rewritten>(worker, options, onProgress).finally(() => void worker.terminate());
}
