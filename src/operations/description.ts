// What a report, final or live, says of its run.
import { basename } from "node:path";
import type { RenderOptions } from "../report/render.js";
import type { RunDescription } from "../report/run-description.js";
import { scriptsOf } from "./inputs.js";
import type { OperationLog, ProbeOptions } from "./options.js";

export interface LiveOptions {
  /** Shows the live report on this port, or at `HOST:PORT`. Beyond loopback that offers only the metrics and the profile. */
  readonly listen?: number | string;
  readonly onListen?: (url: string) => void;
  /** How the live report is shown. */
  readonly rendering?: RenderOptions;
}

/** Its diagnostics grow with the log's, and its status is set as the run ends. */
export type Description = Omit<RunDescription, "status"> & { status?: number };

export function describeRun(program: string, options: ProbeOptions, log: OperationLog): Description {
  const probes = scriptsOf(options).map(
    ({ name }) => /^probes\/(\w+)\.mm$/.exec(name)?.[1] ?? basename(name),
  );
  return { program, probes, diagnostics: log.all };
}

/** `folders` are those of the modules, in which source files may lie too. */
export async function liveRendering(
  { rendering, sourceRoots = [] }: Pick<LiveOptions, "rendering"> & ProbeOptions,
  description: Description,
  folders: readonly string[] = [],
): Promise<RenderOptions> {
  const { sourceFilesUnder } = await import("../files/source-files.js");
  const { read, timeOf } = sourceFilesUnder([...sourceRoots, ".", ...folders]);
  return { ...rendering, runs: [description], readSource: read, sourceTime: timeOf };
}
