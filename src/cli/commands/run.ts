// whamm run
import type { Argv, InferredOptionTypes } from "yargs";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { checkResultPath } from "../../files/output-checks.js";
import { run } from "../../operations/run/index.js";
import type { RunOptions, RunResult } from "../../operations/run/options.js";
import { FinalReport } from "../final-report.js";
import { CACHE_OPTIONS } from "../options/attach-options.js";
import { inputOptions, readInputs, requireApps, type InputOptions } from "../options/inputs.js";
import { ONE } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, programOptions, type ProgramArguments } from "../options/program-options.js";
import { REPORT_OPTIONS, type ReportOptions } from "../options/report-options.js";
import { probeOptions } from "../options/script-options.js";
import { supervision, SUPERVISION_OPTIONS } from "../options/supervision.js";
import { watchInstrumenting } from "../quick-start.js";
import { abortOnSignals } from "../signals.js";
import { announceReport, makeInputNonBlocking, showDiagnostic, succeeds, warn } from "../terminal/streams.js";
import { warnOfExtension, withArgumentsHint } from "./run-hints.js";

const OWN_OPTIONS = {
  report: { ...ONE, describe: "The report's file, or - for standard output; standard error by default" },
  record: { ...ONE, describe: "Records the run in this file, for `run` and `debug` to replay" },
  ...SUPERVISION_OPTIONS,
  ...CACHE_OPTIONS,
} as const;

type Options = InputOptions & ProgramArguments & ReportOptions & InferredOptionTypes<typeof OWN_OPTIONS>;

export const options = (yargs: Argv): Argv<Options> =>
  inputOptions(yargs)
    .options({ ...PROGRAM_OPTIONS, ...OWN_OPTIONS, ...REPORT_OPTIONS })
    .epilogue("The words after -- are the program's arguments.");

/** Until the program starts, a signal ends the process as it would any other. */
async function runInTerminal(given: RunOptions, report: FinalReport): Promise<RunResult> {
  const controller = new AbortController();
  let release: (() => void) | undefined;
  try {
    return await run({
      ...given,
      stdio: "inherit",
      signal: controller.signal,
      onDiagnostic: showDiagnostic,
      onInstrument: watchInstrumenting,
      rendering: report.settings,
      onListen: announceReport,
      async onReady({ modules, reportVariables }) {
        await report.requireWritable(modules, reportVariables);
        makeInputNonBlocking();
        release = abortOnSignals(controller);
      },
    });
  } finally {
    release?.();
  }
}

export async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const { record } = argv;
  const { timeout, port } = supervision(argv);
  const inputs = await withArgumentsHint(argv, () => readInputs(argv, words));
  if (argv.define && inputs.scripts.length === 0)
    throw new UsageError("-D sets a script's parameter, and no script is given");
  if (record === "-") throw new UsageError("--record takes a file, and cannot write to standard output");
  if (record !== undefined) checkResultPath(record, inputs.paths);
  const report = new FinalReport(argv, inputs.paths);
  warnOfExtension(argv.report, report.settings);

  const app = requireApps(inputs);
  const given = {
    app,
    ...probeOptions(inputs, argv),
    ...programOptions(argv),
    record,
    timeout,
    listen: port,
  };
  const result = await withArgumentsHint(argv, () => runInTerminal(given, report));

  const lines = result.results.map((each) => `${each}\n`);
  const isWritten = await succeeds(() => write(STDOUT, lines));
  if (!result.hasReport && !result.isBlocked && (argv.report !== undefined || argv.format))
    warn(`there is no report, since ${app[0].path} is not instrumented`, "pass a script, -e TEXT or -p NAME");
  const isShown = await report.show(result);
  // Node would wait for the blocked thread for ever.
  if (result.isBlocked) process.kill(process.pid, "SIGTERM");
  return result.status || Number(!(isWritten && isShown));
}
