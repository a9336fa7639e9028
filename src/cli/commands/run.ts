// whamm run
import type { Argv, InferredOptionTypes } from "yargs";
import type { Outcome } from "../../run/program.js";
import { holdsComponent } from "../../wasm/component/text.js";
import { checkOutputPath } from "../files/output-file.js";
import { CACHE_OPTIONS } from "../options/attach-options.js";
import { inputOptions, readInputs, type InputOptions } from "../options/inputs.js";
import { ONE } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, type ProgramOptions } from "../options/program-options.js";
import { REPORT_OPTIONS, reportSettings, type ReportOptions } from "../options/report-options.js";
import { UsageError } from "../options/usage-error.js";
import { withArgumentsHint, warnOfExtension } from "../run/hints.js";
import { prepareModule } from "../run/module.js";
import { supervise, supervision, SUPERVISION_OPTIONS } from "../run/supervising.js";
import { STDERR, STDOUT, succeeds, warn, write } from "../terminal/streams.js";

const OWN_OPTIONS = {
  report: { ...ONE, describe: "The report's file, or - for standard output; standard error by default" },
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

async function showEnding({ output, results, trap, interruption }: Outcome): Promise<boolean> {
  const isWritten = await succeeds(() => write(STDOUT, [output, ...results.map((result) => `${result}\n`)]));
  if (interruption) warn(`the program was stopped by ${interruption}`);
  if (!trap) return isWritten;
  const { trapText } = await import("../terminal/trap-text.js");
  await succeeds(() => write(STDERR, trapText(trap)));
  return isWritten;
}

export async function handler(argv: RunOptions, words: readonly string[]): Promise<number> {
  const [settings, watch] = [reportSettings(argv, argv.report), supervision(argv)];
  const inputs = await withArgumentsHint(argv, () => readInputs(argv, words));
  if (argv.define && inputs.scripts.length === 0)
    throw new UsageError("-D sets a script's parameter, and no script is given");
  if (argv.report !== undefined) checkOutputPath(argv.report, inputs.paths);
  warnOfExtension(argv.report, settings);

  const prepare = holdsComponent(inputs.app?.bytes)
    ? (await import("../component-run.js")).prepareComponent
    : prepareModule;
  const prepared = await withArgumentsHint(argv, () => prepare(inputs, argv, settings));
  const outcome = await supervise(prepared, watch);

  let isShown = await showEnding(outcome);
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
