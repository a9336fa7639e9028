// The scripts of a run, compiled into its module.
import { instrumentCached, type CachedResult } from "../../cache/instrument.js";
import type { InstrumentOptions } from "../../compiler/options.js";
import { builtInProbe } from "../../compiler/built-in-probes.js";
import type { InputFile } from "../../files/input-file.js";
import type { Positions } from "../../symbols/positions.js";
import { compilerOptions, scriptsOf } from "../inputs.js";
import type { OperationLog, OperationOptions, ProbeOptions } from "../options.js";

export interface Probed extends Pick<CachedResult, "wasm" | "reportVariables" | "changesProgram"> {
  /** What the compiler was given. */
  readonly settings: InstrumentOptions;
  /** Finds where the instrumented code came from. It takes as long as instrumenting did. */
  readonly trace: () => Promise<Positions | undefined>;
}

async function compile(
  settings: InstrumentOptions,
  options: ProbeOptions & OperationOptions,
): Promise<CachedResult> {
  const instrument =
    options.cache === false ? (await import("../../compiler/instrument.js")).instrument : instrumentCached;
  const progress = options.onInstrument?.(settings.appName!, settings.app.length);
  return instrument({ ...settings, onProgress: progress?.update }).finally(progress?.clear);
}

/** Nothing without a script. */
export async function addProbes(
  { path, bytes }: InputFile,
  more: Partial<InstrumentOptions>,
  options: ProbeOptions & OperationOptions,
  log: OperationLog,
): Promise<Probed | undefined> {
  const settings = { ...compilerOptions(options), app: bytes, appName: path, report: false, ...more };
  if (settings.script?.length === 0) return undefined;
  const { wasm, reportVariables, changesProgram, isSilent, diagnostics } = await compile(settings, options);
  log.add(diagnostics);
  if (isSilent)
    log.warn("the script neither reports nor prints", "a variable is reported if declared as `report var`");
  const trace: Probed["trace"] = async () => {
    const again = await compile({ ...settings, tracksPositions: true }, options);
    // A library that is called at match time may answer otherwise now.
    return Buffer.compare(again.wasm, wasm) === 0 ? again.positions : undefined;
  };
  return { wasm, reportVariables, changesProgram, settings, trace };
}

/** Without its red zones, `heap` leaves the program's addresses as they were recorded. */
export function parametersInReplay(options: ProbeOptions): ProbeOptions["parameters"] {
  const hasHeap = scriptsOf(options).some(({ name }) => name === builtInProbe("heap").name);
  return { ...(hasHeap && { redzone: "0" }), ...options.parameters };
}
