// A file that `whamm report` takes: a report in JSON, or the log of an instrumented service.
import { diagnostic, fail, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { readInput, sourceOf, type InputFile } from "../../files/input-file.js";
import { LOG_MARK } from "../../state/component.js";
import { parseSavedReport, type SavedReport } from "../../report/json.js";
import { parseLargeReport } from "../../report/large-json.js";
import type { RunDescription } from "../../report/run-description.js";
import { parseServiceLog } from "../../report/service-log.js";
import { sumRuns, type RunReport } from "../../report/sum-runs.js";
import { counted } from "../../report/value-text.js";
import { modifiedAt } from "../../symbols/file-times.js";
import { showDiagnostics } from "../terminal/streams.js";

/** A larger report is read in pieces. */
const LARGEST_TEXT = 2 ** 25;
/** Reports are summed once they have this many bytes together, so that many need no more memory than a few. */
const BATCH_BYTES = 2 ** 28;

/** A log may be longer than a string can be. One in UTF-16, as PowerShell redirects, starts with a mark. */
function* markedLines(log: Buffer, path: string): Iterable<string> {
  if (log[0] >= 0xfe && log.includes(LOG_MARK, 0, "utf16le"))
    return yield* sourceOf({ path, bytes: log }).text.split("\n");
  for (let start = log.indexOf(LOG_MARK), end; start >= 0; start = log.indexOf(LOG_MARK, end)) {
    end = log.indexOf("\n", start) + 1 || log.length;
    yield log.toString("latin1", start, end);
  }
}

/** Shows warnings that are of no single run, and gives them in the form in which a report keeps them. */
export function warnOf(diagnostics: readonly Diagnostic[]): RunDescription[] {
  showDiagnostics(diagnostics);
  return diagnostics.length > 0 ? [{ diagnostics }] : [];
}

async function parseReportFile(file: InputFile): Promise<SavedReport> {
  const { path } = file;
  const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  const log = parseServiceLog(markedLines(bytes, path), path);
  if (!log && path.endsWith(".log") && bytes[0] !== "{".charCodeAt(0))
    fail(
      `${path} holds no report`,
      "an instrumented service writes one to standard output after each request",
    );
  if (!log)
    return bytes.length > LARGEST_TEXT
      ? parseLargeReport(bytes, path)
      : parseSavedReport(sourceOf(file).text, path);
  const cut = diagnostic(
    "warning",
    `${counted(log.incomplete, "report")} in ${path} cannot be read whole, so the totals are too low`,
    "the log was cut, or is still being written",
  );
  return { rows: log.rows, modules: [], runs: log.incomplete > 0 ? warnOf([cut]) : [] };
}

export interface ReadReports extends RunReport {
  readonly runs: readonly RunDescription[];
}

/** Their sum. Shows its warnings. */
export async function readReportFiles(paths: readonly string[]): Promise<ReadReports> {
  let [runs, size]: [RunReport[], number] = [[], 0];
  const warnings = new Map<string, Diagnostic>();
  const descriptions: RunDescription[][] = [];
  for (const [at, path] of paths.entries()) {
    const file = readInput(path);
    const { rows, modules, runs: described } = await parseReportFile(file);
    descriptions.push(described);
    const builtBefore = modifiedAt(path);
    runs.push({
      rows,
      modules: (modules.length > 0 ? modules : [{}]).map((each) => ({ ...each, builtBefore })),
    });
    size += file.bytes.length;
    if (size < BATCH_BYTES && at < paths.length - 1) continue;
    const sum = sumRuns(runs);
    for (const warning of sum.warnings) warnings.set(warning.message, warning);
    [runs, size] = [[sum], 0];
  }
  return { ...runs[0], runs: [...descriptions.flat(), ...warnOf([...warnings.values()])] };
}
