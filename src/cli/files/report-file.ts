// A file that `whamm report` takes: a report in JSON, or the log of an instrumented service.
import { fail } from "../../diagnostics/diagnostic.js";
import { parseSavedReport, type SavedReport } from "../../report/json.js";
import { parseServiceLog } from "../../report/service-log.js";
import type { RunReport } from "../../report/sum-runs.js";
import { modifiedAt } from "../../symbols/file-times.js";
import { counted } from "../../report/value-text.js";
import { LOG_MARK } from "../../image/component.js";
import { warn } from "../terminal/streams.js";
import { readInput, sourceOf, type InputFile } from "./input-file.js";

/** A log may be longer than a string can be. One in UTF-16, as PowerShell redirects, starts with a mark. */
function* markedLines(file: InputFile): Iterable<string> {
  const log = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  if (log[0] >= 0xfe) return yield* sourceOf(file).text.split("\n");
  for (let start = log.indexOf(LOG_MARK), end; start >= 0; start = log.indexOf(LOG_MARK, end)) {
    end = log.indexOf("\n", start) + 1 || log.length;
    yield log.toString("latin1", start, end);
  }
}

function readReport(path: string): SavedReport {
  const file = readInput(path);
  const log = parseServiceLog(markedLines(file), path);
  if (!log && path.endsWith(".log") && file.bytes[0] !== "{".charCodeAt(0))
    fail(
      `${path} holds no report`,
      "an instrumented service writes one to standard output after each request",
    );
  if (!log) return parseSavedReport(sourceOf(file).text, path);
  if (log.incomplete > 0)
    warn(
      `${counted(log.incomplete, "report")} in ${path} cannot be read whole, so the totals are too low`,
      "the log was cut, or is still being written",
    );
  return { rows: log.rows, modules: [] };
}

export function readReportFile(path: string): RunReport {
  const { rows, modules } = readReport(path);
  const builtBefore = modifiedAt(path);
  return { rows, modules: (modules.length > 0 ? modules : [{}]).map((each) => ({ ...each, builtBefore })) };
}
