// Binaryen's writer recurses, so a deeply nested module is rewritten in a worker with a large stack.
import { createRequire } from "node:module";
import type { InstrumentOptions } from "./options.js";
import { fail } from "../diagnostics/diagnostic.js";
import type { Rewritten } from "./rewrite.js";
import { analyseControl } from "../wasm/control.js";
import { hasType, treeDepth } from "../wasm/depth.js";
import type { ScannedModule } from "../wasm/input.js";
import { OP, type Opcode } from "../wasm/opcodes/index.js";
import type { Code } from "../wasm/scan.js";
import { sendJob } from "./thread-jobs.js";

/** What Node's own stack holds with room to spare. */
const SHALLOW = 1000;
export const MAX_DEPTH = 30_000;
const WORKER_STACK_MB = 256;
/** Left alone, V8 gives short-lived objects about 100 MB more. */
const YOUNG_HEAP_MB = 48;

const WEIGHT_OF_A_CASE = 1 / 8;

/**
 * A large `switch` is blocks that each start with the next, and that branches name. Those take Binaryen far less stack
 * than other nesting, unless probes may replace them.
 */
function weightsIn(code: Code, isReplaceable: (opcode: Opcode) => boolean): (opener: number) => number {
  if (isReplaceable(OP.block)) return () => 1;
  const { targeted } = analyseControl(code, isReplaceable);
  const isCase = (index: number): boolean =>
    targeted[index] === 1 && code.opcode(index) === OP.block && !hasType(code, index);
  return (opener) => (isCase(opener) && isCase(opener - 1) ? WEIGHT_OF_A_CASE : 1);
}

function requireWithinLimit(code: Code, label: string): void {
  // No function is deeper than it is long.
  const depth = code.length > MAX_DEPTH ? treeDepth(code) : 0;
  if (depth <= MAX_DEPTH) return;
  fail(
    `function ${code.fid} of ${label} nests ${depth} deep, and the limit is ${MAX_DEPTH}`,
    "split the function, or optimise the module first",
  );
}

export function needsDeepStack(
  modules: readonly ScannedModule[],
  isReplaceable: (opcode: Opcode) => boolean = () => false,
): boolean {
  const isDeep = (code: Code): boolean =>
    code.length > SHALLOW &&
    treeDepth(code) > SHALLOW &&
    treeDepth(code, weightsIn(code, isReplaceable)) > SHALLOW;
  if (!modules.some(({ functions }) => functions.some(isDeep))) return false;
  for (const { label, functions } of modules) for (const code of functions) requireWithinLimit(code, label);
  return true;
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
