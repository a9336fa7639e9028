// The scripts of a run, compiled into its module.
import { instrumentCached, type CachedResult } from "../../attach/cache.js";
import type { InstrumentOptions } from "../../compiler/options.js";
import { PROBES_WASI } from "../../run/wasi.js";
import type { RunOptions } from "../commands/run.js";
import { instrumentInputs } from "../instrumenting.js";
import type { Inputs } from "../options/inputs.js";
import type { ReportSettings } from "../options/report-options.js";
import { warn } from "../terminal/streams.js";
import type { Original } from "./prepared.js";

/** Nothing without a script. Refuses a format that the report could not be written in. */
export async function instrumentForRun(
  inputs: Inputs,
  argv: RunOptions,
  { format }: ReportSettings,
  { path, bytes, sourceMap, debugFile }: Original,
  host: Partial<InstrumentOptions> = { wasi: true, wasiModule: PROBES_WASI },
): Promise<CachedResult | undefined> {
  if (inputs.scripts.length === 0) return undefined;
  const more = { ...host, report: false, sourceMap, debugFile };
  const compile = argv["no-cache"] ? undefined : instrumentCached;
  const result = await instrumentInputs({ ...inputs, app: { path, bytes } }, argv, more, compile);
  if (result.isSilent)
    warn("the script neither reports nor prints", "a variable is reported if declared as `report var`");
  if (format !== undefined) {
    const { requireWritable } = await import("../../report/render.js");
    requireWritable(format, { name: path, bytes, sourceMap, debugFile }, result.reportVariables);
  }
  return result;
}
