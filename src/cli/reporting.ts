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
export type ShownModule = ReportModule;

async function assembled(module: ShownModule): Promise<ReportModule> {
  return { ...module, bytes: module.bytes && (await toBinary(module.bytes, module.path ?? "the module")) };
}

/** Without a path, to standard error. */
export function deliver(content: Content, path: string | undefined): void {
  if (path === undefined) write(STDERR, content);
  else writeOutputs([{ path, content }]);
}

export interface Rendered {
  readonly content: Content;
  /** Known once the content has been read. */
  readonly leftOut: ReadonlySet<string>;
}

export async function renderRows(
  rows: readonly Row[],
  { format = "table", limit, sources: globs, sourceRoots }: ReportSettings,
  path: string | undefined,
  shown: ShownModule | readonly ShownModule[] = [],
): Promise<Rendered> {
  const modules = [shown].flat();
  const paths = modules.flatMap((module) => module.path ?? []);
  const stream = path === undefined ? STDERR : streamAt(path);
  if (format === "pprof" && stream && isTerminal(stream))
    fail("a pprof profile is binary, and is not for a terminal", "name a file, such as profile.pprof");
  const sources = sourceFilesUnder([...sourceRoots, ".", ...paths.map(dirname)]);
  const content = streamReport(rows, await Promise.all(modules.map(assembled)), {
    format,
    limit,
    sources: globs,
    colour:
      stream !== undefined && isTerminal(stream) && !process.env.NO_COLOR && process.env.TERM !== "dumb",
    title: format !== "table" && paths.length === 1 ? basename(paths[0]) : undefined,
    readSource: sources.read,
    sourceTime: sources.timeOf,
    columns: stream && terminalWidth(stream),
  });
  return { content, leftOut: format === "html" ? sources.outside : new Set() };
}

export function showRendered({ content, leftOut }: Rendered, path: string | undefined): void {
  deliver(content, path);
  const [example] = leftOut;
  if (example) {
    warn(
      `the page leaves out ${counted(leftOut.size, "source file")} in other folders, such as ${example}`,
      "--source-root DIR embeds those under DIR",
    );
  }
}

export const showRows = async (...given: Parameters<typeof renderRows>): Promise<void> =>
  showRendered(await renderRows(...given), given[2]);
