import type { InstrumentOptions } from "../../compiler/options.js";
import type { BuildJob } from "./build.js";

export function compilerOptionsOf(
  job: Pick<BuildJob, "probing" | "bytes" | "name"> & Partial<BuildJob>,
): InstrumentOptions {
  const { probing, debugFiles, bytes, name } = job;
  return { ...probing, ...debugFiles, app: bytes, appName: name, attached: true, report: false };
}
