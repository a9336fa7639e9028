// Report rows to a stream or a file.
import { basename, dirname } from "node:path";
import { HOST_EXPORT } from "../image/exports.js";
import { formatReport, type ReportContext } from "../report/formats.js";
import type { Row } from "../image/row.js";
import { counted } from "../report/value-text.js";
import { demangle } from "../symbols/demangle.js";
import { disassemble } from "../wasm/disassemble.js";
import { scanModule, toBinary } from "../wasm/input.js";
import { findExport } from "../wasm/module.js";
import type { InputFile } from "./files/input-file.js";
import { streamAt, writeOutputs } from "./files/output-file.js";
import type { ReportSettings } from "./options/report-options.js";
import { sourceFilesUnder } from "./files/source-files.js";
import { STDERR, terminalWidth, warn, write, type Content } from "./terminal/streams.js";

/** Rows name places in the original module, so an instrumented one has no code to show for them. */
async function disassemblerOf({ path, bytes }: InputFile): Promise<ReportContext["disassemble"]> {
  const { module, functions } = scanModule(await toBinary(bytes, path), path);
  if (findExport(module, HOST_EXPORT.snapshot, "function") !== undefined) return undefined;
  return (fid) => {
    const code = functions[fid - module.imported.function.length];
    return code && disassemble(code);
  };
}

/** Without a path, to standard error. */
export function deliver(content: Content, path: string | undefined): void {
  if (path === undefined) write(STDERR, content);
  else writeOutputs([{ path, content }]);
}

export async function showRows(
  rows: readonly Row[],
  { format = "table", limit, sourceRoots }: ReportSettings,
  path: string | undefined,
  app?: InputFile,
): Promise<void> {
  const stream = path === undefined ? STDERR : streamAt(path);
  const sources = sourceFilesUnder([...sourceRoots, ".", ...(app ? [dirname(app.path)] : [])]);
  const ofApp = format === "html" &&
    app && { title: basename(app.path), disassemble: await disassemblerOf(app) };
  const context = {
    ...ofApp,
    limit,
    demangle,
    readSource: sources.read,
    columns: stream && terminalWidth(stream),
  };
  deliver(formatReport(rows, format, context), path);
  const [example] = sources.outside;
  if (example) {
    warn(
      `the page leaves out ${counted(sources.outside.size, "source file")} in other folders, such as ${example}`,
      "--source-root DIR embeds those under DIR",
    );
  }
}
