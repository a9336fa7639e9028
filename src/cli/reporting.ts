// Report rows to a stream or a file.
import { basename, dirname } from "node:path";
import { fail } from "../diagnostics/diagnostic.js";
import { STDERR, write, type Content } from "../files/descriptors.js";
import { streamAt, writeOutputs } from "../files/output-file.js";
import { sourceFilesUnder } from "../files/source-files.js";
import type { Row } from "../state/row.js";
import { streamReport, type ReportModule } from "../report/render.js";
import type { RunDescription } from "../report/run-description.js";
import { counted } from "../report/value-text.js";
import { toBinary } from "../wasm/input.js";
import type { ReportSettings } from "./options/report-options.js";
import { isTerminal, terminalWidth, warn } from "./terminal/streams.js";

/** The `bytes` of a module may be text. */
async function assembled(module: ReportModule): Promise<ReportModule> {
  return { ...module, bytes: module.bytes && (await toBinary(module.bytes, module.path ?? "the module")) };
}

/** Without a path, to standard error. */
export async function deliver(content: Content, path: string | undefined): Promise<void> {
  if (path === undefined) write(STDERR, content);
  else await writeOutputs([{ path, content }]);
}

export async function showRows(
  rows: readonly Row[],
  { format = "table", limit, sources: globs, sourceRoots, rawNames }: ReportSettings,
  path: string | undefined,
  modules: readonly ReportModule[],
  runs?: readonly RunDescription[],
): Promise<void> {
  const paths = modules.flatMap((module) => module.path ?? []);
  const stream = path === undefined ? STDERR : streamAt(path);
  if (format === "pprof" && stream && isTerminal(stream))
    fail("a pprof profile is binary, and is not for a terminal", "name a file, such as profile.pprof");
  const sources = sourceFilesUnder([...sourceRoots, ".", ...paths.map(dirname)]);
  const content = streamReport(rows, await Promise.all(modules.map(assembled)), {
    format,
    limit,
    runs,
    rawNames,
    sources: globs,
    colour:
      stream !== undefined && isTerminal(stream) && !process.env.NO_COLOR && process.env.TERM !== "dumb",
    title: format !== "table" && paths.length === 1 ? basename(paths[0]) : undefined,
    readSource: sources.read,
    sourceTime: sources.timeOf,
    columns: stream && terminalWidth(stream),
  });
  await deliver(content, path);
  const [example] = sources.outside;
  // Every profile passes through libraries, so only the page says that it lacks their source.
  if (example && format === "html" && rows.some(({ file }) => file !== undefined)) {
    warn(
      `the page leaves out ${counted(sources.outside.size, "source file")} in other folders, such as ${example}`,
      "--source-root DIR embeds those under DIR",
    );
  }
}
