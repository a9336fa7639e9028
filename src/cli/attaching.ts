// What the commands `exec` and `serve` share: their options, and what they print.
import { UsageError } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { STDERR, write } from "../files/descriptors.js";
import type { AttachedFindings, AttachOptions } from "../operations/attach/attachment.js";
import type { Progress } from "../operations/options.js";
import { counted, withCommas } from "../report/value-text.js";
import { FINAL_REPORT_OPTIONS, FinalReport } from "./final-report.js";
import type { Arguments } from "./option-parser.js";
import { INPUT_OPTIONS, readInputs } from "./options/inputs.js";
import { hiding, ONE } from "./options/option-kinds.js";
import { CACHE_OPTIONS, probeOptions } from "./options/script-options.js";
import { progressBar } from "./terminal/progress.js";
import { showDiagnostic } from "./terminal/streams.js";

/** Where no bar can be drawn, a line says what takes so long, if a module of this size can be the reason. */
const [SLOW_MS, LARGE_MODULE] = [2000, 100_000];
const FILES_LISTED = 8;

export const ATTACH_OPTIONS = {
  ...hiding(INPUT_OPTIONS, "app"),
  ...FINAL_REPORT_OPTIONS,
  record: { ...ONE, describe: "Records each instance in this folder, for `run` and `debug` to replay" },
  ...CACHE_OPTIONS,
} as const;

function showProgress(name: string, size: number): Progress | undefined {
  const bar = progressBar(`instrumenting ${name}`, size);
  if (bar || size < LARGE_MODULE) return bar;
  const timer = setTimeout(() => write(STDERR, `instrumenting ${printable(name)}\n`), SLOW_MS);
  return { update() {}, clear: () => clearTimeout(timer) };
}

/** `programFiles` are those that the program is known to need. No report may replace one. */
export function readAttachArguments(
  argv: Arguments<typeof ATTACH_OPTIONS>,
  words: readonly string[],
  programFiles: readonly string[],
): { options: AttachOptions; report: FinalReport } {
  const inputs = readInputs(argv, words, false);
  if (inputs.app)
    throw new UsageError(
      `${inputs.app.path} is a module, and this command finds the modules by itself`,
      "`--only NAME` chooses among them, and `whamm run` runs one",
    );
  if (inputs.scripts.length === 0 && (argv.report !== undefined || argv.format))
    throw new UsageError("no script is given", "pass a script, -e TEXT or -p NAME");
  const report = new FinalReport(argv, [...inputs.paths, ...programFiles]);
  const options: AttachOptions = {
    ...probeOptions(inputs, argv),
    record: argv.record,
    rendering: report.settings,
    onDiagnostic: showDiagnostic,
    onInstrument: showProgress,
    onReady: ({ reportVariables }) => report.requireWritable([], reportVariables),
  };
  return { options, report };
}

/** Writes the report, and lists the recordings. Gives the exit status that the report calls for. */
export async function showFindings(report: FinalReport, findings: AttachedFindings): Promise<number> {
  const [status, { recordings }] = [await report.show(findings), findings];
  const lines = recordings
    .slice(0, FILES_LISTED)
    .map(({ path, size }) => `recorded ${printable(path)} (${withCommas(size)} bytes)\n`);
  if (recordings.length > FILES_LISTED)
    lines.push(`and ${counted(recordings.length - FILES_LISTED, "more file")}\n`);
  write(STDERR, lines);
  return status;
}
