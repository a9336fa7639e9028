// The pipeline for one core module, from the options to the result.
import type { WasmModule } from "../wasm/module.js";
import { prepare } from "./compilation.js";
import { needsDeepStack, rewriteInWorker } from "./deep-stack.js";
import { countSites, listSites } from "./match/sites.js";
import type { InstrumentOptions, InstrumentResult, Site } from "./options.js";
import { outlineOf } from "./script/outline.js";
import { StageClock } from "./stage-clock.js";
import { bytesIn, findTargets } from "./targets.js";

async function withSides(
  wasm: Uint8Array,
  app: WasmModule,
): Promise<Pick<InstrumentResult, "wasm" | "sides">> {
  const { lowerMemories } = await import("../wasm/single-memory.js");
  const { main, sides } = lowerMemories(wasm, Math.max(1, app.memories.length));
  return {
    wasm: main as Uint8Array<ArrayBuffer>,
    sides: Object.fromEntries(sides.map(({ name, bytes }) => [name, bytes])),
  };
}

export async function instrumentModule(options: InstrumentOptions): Promise<InstrumentResult> {
  const clock = new StageClock();
  const compilation = await prepare(options, clock);
  const { app, plan, program } = compilation;
  const libraries = plan.merged.map(({ scanned }) => scanned);
  for (const each of [app, ...libraries.slice(plan.hasCore ? 1 : 0)])
    if (!each.validated) (await import("./link/validation.js")).requireValidInput(each);
  const targets = clock.time("match", () => findTargets(compilation));
  options.onProgress?.(0, bytesIn(targets.functions));
  const isDeep = needsDeepStack(
    [{ ...app, functions: targets.functions }, ...libraries],
    targets.probes.isReplaceable,
  );
  // Binaryen is slow to load, which a script error should not cost.
  const { sites: table, ...rewritten } = isDeep
    ? await rewriteInWorker({ ...options, app: app.module.bytes })
    : (await import("./rewrite.js")).rewrite(compilation, targets, clock, options);
  const output = options.singleMemory
    ? await withSides(rewritten.wasm, app.module)
    : { wasm: rewritten.wasm, sides: {} };
  const { outputMapUrl: url, dryRun } = options;
  const mapped =
    url !== undefined &&
    !dryRun &&
    (await import("./output-map.js")).withOutputMap(compilation, rewritten, output.wasm, url);
  let sites: Site[] | undefined;
  return {
    ...rewritten,
    ...output,
    ...mapped,
    ...outlineOf(program),
    get sites() {
      return (sites ??= listSites(table, app));
    },
    siteCount: countSites(table),
  };
}
