// The scripts of a run, compiled into its module.
import { instrumentCached, type CachedResult } from "../../attach/cache.js";
import type { InstrumentOptions } from "../../compiler/options.js";
import { PROBES_WASI } from "../../run/wasi.js";
import type { RunOptions } from "../commands/run.js";
import { instrumentInputs } from "../instrumenting.js";
import type { Inputs } from "../options/inputs.js";
import type { ReportSettings } from "../options/report-options.js";
import { warn } from "../terminal/streams.js";
import type { Original, Traceable } from "./prepared.js";

/** Nothing without a script. Refuses a format that the report could not be written in. */
export async function instrumentForRun(
  inputs: Inputs,
  argv: RunOptions,
  { format, sources }: ReportSettings,
  { path, bytes, sourceMap, debugFile }: Original,
  host: Partial<InstrumentOptions> = { wasi: true, wasiModule: PROBES_WASI },
): Promise<(CachedResult & Traceable) | undefined> {
  if (inputs.scripts.length === 0) return undefined;
  const more = { ...host, report: false, sourceMap, debugFile };
  const compile = argv["no-cache"]
    ? (await import("../../compiler/instrument.js")).instrument
    : instrumentCached;
  const given = { ...inputs, app: { path, bytes } };
  const result = await instrumentInputs<CachedResult>(given, argv, more, compile);
  if (result.isSilent)
    warn("the script neither reports nor prints", "a variable is reported if declared as `report var`");
  if (format !== undefined || sources) {
    const { requireWritable } = await import("../../report/render.js");
    requireWritable(format, { name: path, bytes, sourceMap, debugFile }, result.reportVariables, sources);
  }
  const trace: Traceable["trace"] = async () => {
    const quietly: typeof instrumentCached = async (options) =>
      Object.assign(await compile(options), { diagnostics: [] });
    const again = await instrumentInputs(given, argv, { ...more, tracksPositions: true }, quietly);
    // A library that is called at match time may answer otherwise now.
    return Buffer.compare(again.wasm, result.wasm) === 0 ? again.positions : undefined;
  };
  return Object.assign(result, { trace });
}
