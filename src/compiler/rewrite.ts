// Runs the pipeline inside the wrappers that the options ask for. Importing this file loads Binaryen.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Compilation } from "./compilation.js";
import { SiteRecorder, type SiteTable } from "./match/sites.js";
import type { InstrumentOptions } from "./options.js";
import { runPipeline } from "./pipeline.js";
import type { StageClock } from "./stage-clock.js";
import { dry, keepingOnly, recordingSites, timed, timeLimited, withProgress } from "./stage-wrappers.js";
import { STAGES, type Stages } from "./stages.js";

export interface Rewritten {
  readonly wasm: Uint8Array<ArrayBuffer>;
  readonly sites: SiteTable;
  readonly diagnostics: readonly Diagnostic[];
  readonly timings: Readonly<Record<string, number>>;
}

export function rewrite(
  compilation: Compilation,
  clock: StageClock,
  { bodies = true, predicates = true, dryRun, onProgress }: InstrumentOptions,
): Rewritten {
  const { program, usage, calls, log } = compilation;
  const recorder = new SiteRecorder(program);
  // Innermost first.
  const stages = [
    usage.callsAtMatchTime && timeLimited(calls),
    !(bodies && predicates) && keepingOnly(bodies, predicates),
    timed(clock),
    dryRun && dry,
    recordingSites(recorder),
    onProgress && withProgress(onProgress),
  ].reduce<Stages>((inner, wrap) => (wrap ? wrap(inner) : inner), STAGES);
  const wasm = runPipeline(compilation, stages);
  return { wasm, sites: recorder.table, diagnostics: log.all, timings: clock.timings };
}
