// Report rows to a stream or a file.
import { basename, dirname } from "node:path";
import { fail } from "../diagnostics/diagnostic.js";
import type { Row } from "../image/row.js";
import { streamReport, type ReportModule } from "../report/render.js";
import { counted } from "../report/value-text.js";
import { toBinary } from "../wasm/input.js";
import { streamAt, writeOutputs } from "./files/output-file.js";
import type { ReportSettings } from "./options/report-options.js";
import { sourceFilesUnder } from "./files/source-files.js";
import { isTerminal, STDERR, terminalWidth, warn, write, type Content } from "./terminal/streams.js";

/** A module's `bytes` may be text here. Source files may lie in the folder of its `path`. */
export interface ShownModule extends ReportModule {
  readonly path?: string;
}

async function assembled(module: ShownModule): Promise<ReportModule> {
  return { ...module, bytes: module.bytes && (await toBinary(module.bytes, module.path ?? "the module")) };
}

/** Without a path, to standard error. */
export function deliver(content: Content, path: string | undefined): void {
  if (path === undefined) write(STDERR, content);
  else writeOutputs([{ path, content }]);
}

export async function showRows(
  rows: readonly Row[],
  { format = "table", limit, sources: globs, sourceRoots }: ReportSettings,
  path: string | undefined,
  shown: ShownModule | readonly ShownModule[] = [],
): Promise<void> {
  const modules = [shown].flat();
  const paths = modules.flatMap((module) => module.path ?? []);
  const stream = path === undefined ? STDERR : streamAt(path);
  if (format === "pprof" && stream && isTerminal(stream))
    fail("a pprof profile is binary, and is not for a terminal", "name a file, such as profile.pprof");
  const sources = sourceFilesUnder([...sourceRoots, ".", ...paths.map(dirname)]);
  const report = streamReport(rows, await Promise.all(modules.map(assembled)), {
    format,
    limit,
    sources: globs,
    colour:
      stream !== undefined && isTerminal(stream) && !process.env.NO_COLOR && process.env.TERM !== "dumb",
    title: format !== "table" && paths.length === 1 ? basename(paths[0]) : undefined,
    readSource: sources.read,
    columns: stream && terminalWidth(stream),
  });
  deliver(report, path);
  const [example] = sources.outside;
  if (example) {
    warn(
      `the page leaves out ${counted(sources.outside.size, "source file")} in other folders, such as ${example}`,
      "--source-root DIR embeds those under DIR",
    );
  }
}
