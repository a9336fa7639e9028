// Runs the pipeline inside the wrappers that the options ask for. Importing this file loads Binaryen.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Positions } from "../symbols/positions.js";
import type { Compilation } from "./compilation.js";
import { markingInstructions } from "./instruction-marks.js";
import { SiteRecorder, type SiteTable } from "./match/sites.js";
import type { InstrumentOptions } from "./options.js";
import { runPipeline } from "./pipeline.js";
import { trackingPositions } from "./position-tracking.js";
import type { StageClock } from "./stage-clock.js";
import {
  dry,
  inBatchesOf,
  keepingOnly,
  recordingSites,
  timed,
  timeLimited,
  unchecked,
  withProgress,
} from "./stage-wrappers.js";
import { STAGES, type Stages } from "./stages.js";
import { bytesIn, type Targets } from "./targets.js";

export interface Rewritten {
  readonly wasm: Uint8Array<ArrayBuffer>;
  readonly positions?: Positions;
  readonly sites: SiteTable;
  readonly diagnostics: readonly Diagnostic[];
  readonly timings: Readonly<Record<string, number>>;
}

export function rewrite(
  compilation: Compilation,
  targets: Targets,
  clock: StageClock,
  {
    bodies = true,
    predicates = true,
    batchSize,
    dryRun,
    checksOutput = true,
    onProgress,
    outputMapUrl,
    tracksPositions,
    marksInstructions,
  }: InstrumentOptions,
): Rewritten {
  const { program, usage, calls, log } = compilation;
  const recorder = new SiteRecorder(program);
  let positions: Positions | undefined;
  // Innermost first.
  const stages = [
    (tracksPositions || outputMapUrl !== undefined) && trackingPositions((found) => (positions = found)),
    marksInstructions && markingInstructions,
    usage.callsAtMatchTime && timeLimited(calls),
    !(bodies && predicates) && keepingOnly(bodies, predicates),
    batchSize !== undefined && inBatchesOf(batchSize),
    timed(clock),
    dryRun && dry,
    !checksOutput && unchecked,
    recordingSites(recorder),
    onProgress && withProgress(onProgress, bytesIn(targets.functions)),
  ].reduce<Stages>((inner, wrap) => (wrap ? wrap(inner) : inner), STAGES);
  const wasm = runPipeline(compilation, targets, stages);
  return {
    wasm,
    ...(positions && { positions }),
    sites: recorder.table,
    diagnostics: log.all,
    timings: clock.timings,
  };
}
