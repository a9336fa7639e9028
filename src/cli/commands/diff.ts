// whamm diff
import { basename, extname } from "node:path";
import { streamAt } from "../../files/output-file.js";
import { compare } from "../../report/diff/comparison.js";
import { checkGrowth } from "../../report/diff/gate.js";
import { DIFF_WRITERS } from "../../report/diff/index.js";
import { readReportFiles } from "../files/report-file.js";
import { checkReportPath } from "../files/report-path.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { GATE_FAILED, parsePercent } from "../options/coverage-gate.js";
import { ONE } from "../options/option-kinds.js";
import { OUTPUT_OPTIONS, REPORT_OPTIONS, reportSettings } from "../options/report-options.js";
import { deliver } from "../reporting.js";
import { showDiagnostics, terminalWidth } from "../terminal/streams.js";

type Format = keyof typeof DIFF_WRITERS;

const BY_EXTENSION = new Map<string, Format>([
  [".md", "markdown"],
  [".json", "json"],
  [".html", "html"],
  [".htm", "html"],
]);

const OPTIONS = {
  old: { type: "string", demandOption: true, describe: "The JSON report to compare with" },
  new: { type: "string", demandOption: true, describe: "That of the changed build" },
  format: { ...REPORT_OPTIONS.format, choices: Object.keys(DIFF_WRITERS) as Format[] },
  limit: REPORT_OPTIONS.limit,
  ...OUTPUT_OPTIONS,
  "fail-over": { ...ONE, describe: "Exits with 3 if a total has grown by more than this, such as 2%" },
} as const;

type Options = Arguments<typeof OPTIONS>;

async function handler(argv: Options): Promise<number> {
  const { "output-path": path = "-", "fail-over": gate } = argv;
  const { limit } = reportSettings({ limit: argv.limit });
  const percent = gate === undefined ? undefined : parsePercent(gate, "--fail-over", "2%");
  checkReportPath(path, [argv.old, argv.new]);
  const [old, now] = [await readReportFiles([argv.old]), await readReportFiles([argv.new])];
  const [comparison, runs] = [compare(old, now), [...old.runs, ...now.runs]];
  const write = DIFF_WRITERS[argv.format ?? BY_EXTENSION.get(extname(path).toLowerCase()) ?? "table"];
  const [stream, title] = [streamAt(path), `${basename(argv.old)} → ${basename(argv.new)}`];
  await deliver(write(comparison, { limit, title, runs, columns: stream && terminalWidth(stream) }), path);
  const findings = percent === undefined ? [] : checkGrowth(comparison, percent);
  showDiagnostics(findings);
  return findings.some(({ severity }) => severity === "error") ? GATE_FAILED : 0;
}

export default defineCommand(OPTIONS, handler);
