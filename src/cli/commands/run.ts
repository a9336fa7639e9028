// whamm run
import { parse } from "node:path";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { readInput, type InputFile } from "../../files/input-file.js";
import { checkResultPath } from "../../files/output-checks.js";
import type { RunOptions } from "../../operations/run/options.js";
import { FINAL_REPORT_OPTIONS, FinalReport } from "../final-report.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { INPUT_OPTIONS, readInputs, requireApps, type Inputs } from "../options/inputs.js";
import { ONE } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, programOptions } from "../options/program-options.js";
import { CACHE_OPTIONS, probeOptions } from "../options/script-options.js";
import { supervision, SUPERVISION_OPTIONS } from "../options/supervision.js";
import { runInTerminal } from "../running.js";
import { succeeds, warn } from "../terminal/streams.js";
import { warnOfExtension, withArgumentsHint } from "./run-hints.js";

const OPTIONS = {
  ...INPUT_OPTIONS,
  ...PROGRAM_OPTIONS,
  ...FINAL_REPORT_OPTIONS,
  record: { ...ONE, describe: "Records the run in this file, for `run` and `debug` to replay" },
  ...SUPERVISION_OPTIONS,
  ...CACHE_OPTIONS,
} as const;

type Options = Arguments<typeof OPTIONS>;

/** A test runner appends the module and its arguments to a command line that ends in `--`. */
function readInputsOfRun(argv: Options, words: readonly string[]): [Inputs, args: unknown[] | undefined] {
  const inputs = readInputs(argv, words);
  const [first, ...rest] = argv["--"] ?? [];
  if (inputs.app || first === undefined) return [inputs, argv["--"]];
  const app = readInput(String(first));
  return [{ ...inputs, app, paths: [...inputs.paths, app.path] }, rest];
}

/** So that each of a runner's binaries has a file of its own. */
const withPlaceholders = (path: string | undefined, app: InputFile): string | undefined =>
  path?.replaceAll("{app}", () => parse(app.path).name).replaceAll("{pid}", String(process.pid));

async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const { timeout, listen } = supervision(argv);
  const [inputs, args] = await withArgumentsHint(argv, () => readInputsOfRun(argv, words));
  const app = requireApps(inputs);
  const [path, record] = [argv.report, argv.record].map((each) => withPlaceholders(each, app[0]));
  if (record === "-") throw new UsageError("--record takes a file, and cannot write to standard output");
  if (record !== undefined) checkResultPath(record, inputs.paths);
  const report = new FinalReport({ ...argv, report: path, record }, inputs.paths);
  warnOfExtension(argv.report, report.settings);

  const given: RunOptions = {
    ...probeOptions(inputs, argv),
    ...programOptions({ ...argv, "--": args }),
    app,
    record,
    timeout,
    listen,
    rendering: report.settings,
    onReady: ({ modules, reportVariables }) => report.requireWritable(modules, reportVariables),
  };
  const result = await withArgumentsHint(argv, () => runInTerminal(given));

  const lines = result.results.map((each) => `${each}\n`);
  const isWritten = await succeeds(() => write(STDOUT, lines));
  if (!result.hasReport && !result.isBlocked && (argv.report !== undefined || argv.format))
    warn(`there is no report, since ${app[0].path} is not instrumented`, "pass a script, -e TEXT or -p NAME");
  const status = await report.show(result);
  // Node would wait for the blocked thread for ever.
  if (result.isBlocked) process.kill(process.pid, "SIGTERM");
  return result.status || Number(!isWritten) || status;
}

export default defineCommand(
  OPTIONS,
  handler,
  "The words after -- are the program's arguments, after the module if none is given before.",
);
