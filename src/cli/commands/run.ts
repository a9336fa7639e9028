// whamm run
import type { Argv, InferredOptionTypes } from "yargs";
import { isRecording } from "../../replay/signature.js";
import { REPLAY_THREAD } from "../../replay/thread.js";
import type { Outcome } from "../../run/program.js";
import { warmThread } from "../../run/thread.js";
import { holdsComponent, refuseComponent } from "../../wasm/component/text.js";
import { checkOutputPath } from "../files/output-file.js";
import { CACHE_OPTIONS } from "../options/attach-options.js";
import { inputOptions, readInputs, type InputOptions, type Inputs } from "../options/inputs.js";
import { ONE } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, type ProgramOptions } from "../options/program-options.js";
import { REPORT_OPTIONS, reportSettings, type ReportOptions } from "../options/report-options.js";
import { UsageError } from "../options/usage-error.js";
import { withArgumentsHint, warnOfExtension } from "../run/hints.js";
import { prepareModule } from "../run/module.js";
import type { DescribedRun } from "../run/prepared.js";
import { supervision, SUPERVISION_OPTIONS } from "../options/supervision.js";
import { supervise } from "../run/supervising.js";
import { showDiagnostics, STDERR, STDOUT, succeeds, warn, write } from "../terminal/streams.js";

const OWN_OPTIONS = {
  report: { ...ONE, describe: "The report's file, or - for standard output; standard error by default" },
  record: { ...ONE, describe: "Records the run in this file, for `run` and `debug` to replay" },
  ...SUPERVISION_OPTIONS,
  ...CACHE_OPTIONS,
} as const;

export type RunOptions = InputOptions &
  ProgramOptions &
  ReportOptions &
  InferredOptionTypes<typeof OWN_OPTIONS>;

export const options = (yargs: Argv): Argv<RunOptions> =>
  inputOptions(yargs)
    .options({ ...PROGRAM_OPTIONS, ...OWN_OPTIONS, ...REPORT_OPTIONS })
    .epilogue("The words after -- are the program's arguments.");

async function showEnding(
  { output, results, trap, interruption, notes = [] }: Outcome,
  { describeTrap }: DescribedRun,
): Promise<boolean> {
  const isWritten = await succeeds(() => write(STDOUT, [output, ...results.map((result) => `${result}\n`)]));
  if (interruption) warn(`the program was stopped by ${interruption}`);
  showDiagnostics(notes);
  if (!trap) return isWritten;
  const text = await (describeTrap ?? (await import("../terminal/trap-text.js")).trapText)(trap);
  await succeeds(() => write(STDERR, text));
  return isWritten;
}

async function preparerFor({ app }: Inputs, argv: RunOptions): Promise<typeof prepareModule> {
  if (app && holdsComponent(app.bytes)) {
    if (argv.record !== undefined) refuseComponent(app.bytes, app.path, "--record");
    return (await import("../run/component.js")).prepareComponent;
  }
  const isReplay = app !== undefined && isRecording(app.bytes);
  warmThread(isReplay || argv.record !== undefined ? REPLAY_THREAD : undefined);
  return isReplay ? (await import("../run/recording.js")).prepareReplay : prepareModule;
}

export async function handler(argv: RunOptions, words: readonly string[]): Promise<number> {
  const [settings, watch] = [reportSettings(argv, argv.report), supervision(argv)];
  const inputs = await withArgumentsHint(argv, () => readInputs(argv, words));
  if (argv.define && inputs.scripts.length === 0)
    throw new UsageError("-D sets a script's parameter, and no script is given");
  if (argv.record === "-") throw new UsageError("--record takes a file, and cannot write to standard output");
  if (argv.record !== undefined) checkOutputPath(argv.record, inputs.paths);
  if (argv.report !== undefined) checkOutputPath(argv.report, [...inputs.paths, argv.record ?? []].flat());
  warnOfExtension(argv.report, settings);

  const prepare = await preparerFor(inputs, argv);
  const prepared = await withArgumentsHint(argv, () => prepare(inputs, argv, settings));
  const outcome = await supervise(prepared, watch);

  let isShown = await showEnding(outcome, prepared);
  if (outcome.report) {
    const { showFinalReport } = await import("../final-report.js");
    isShown = (await showFinalReport(outcome.report, settings, argv.report, prepared.modules)) && isShown;
  } else if (argv.report !== undefined || argv.format) {
    warn(
      `there is no report, since ${inputs.app?.path} is not instrumented`,
      "pass a script, -e TEXT or -p NAME",
    );
  }
  // As the system would, keep the low byte.
  return outcome.status & 0xff || Number(!isShown);
}
