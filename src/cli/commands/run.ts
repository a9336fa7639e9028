// whamm run
import type { Argv } from "yargs";
import { diagnostic, WhammError } from "../../diagnostics/diagnostic.js";
import { chooseEntry, invocableNames, isCommand, listExports } from "../../run/entry.js";
import type { Binary } from "../../run/load.js";
import type { Outcome, Report } from "../../run/program.js";
import { scanModule } from "../../wasm/input.js";
import type { InputFile } from "../files/input-file.js";
import { inputOptions, readInputs, requireApp, type InputOptions } from "../options/inputs.js";
import { instrumentInputs } from "../instrumenting.js";
import { ONE } from "../options/option-kinds.js";
import { checkOutputPath } from "../files/output-file.js";
import {
  binaryOf,
  decode,
  importedLibraries,
  PROGRAM_OPTIONS,
  programSettings,
  type ProgramOptions,
} from "../options/program-options.js";
import {
  REPORT_OPTIONS,
  reportSettings,
  type ReportOptions,
  type ReportSettings,
} from "../options/report-options.js";
import { makeStreamsBlocking, showDiagnostics, STDERR, STDOUT, warn, write } from "../terminal/streams.js";
import { UsageError } from "../options/usage-error.js";

type Options = InputOptions & ProgramOptions & ReportOptions & { readonly report?: string };

export const options = (yargs: Argv): Argv<Options> =>
  inputOptions(yargs)
    .options({
      ...PROGRAM_OPTIONS,
      report: { ...ONE, describe: "The report's file, or - for standard output; standard error by default" },
      ...REPORT_OPTIONS,
    })
    .epilogue("The words after -- are the program's arguments.");

/** Shows the error and goes on, since the rest of a run's results must not be lost with it. */
async function succeeds(action: () => unknown): Promise<boolean> {
  try {
    await action();
    return true;
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    showDiagnostics(error.diagnostics);
    return false;
  }
}

async function showReport(
  { rows, text }: Report,
  settings: ReportSettings,
  app: InputFile,
  path?: string,
): Promise<boolean> {
  const { deliver, showRows } = await import("../reporting.js");
  const isCustom = text !== undefined && settings.format === undefined;
  if (await succeeds(() => (isCustom ? deliver(text, path) : showRows(rows, settings, path, app))))
    return true;
  // The run may have taken hours. `whamm report` can make any format from json.
  const format = path === undefined ? "table" : "json";
  if (!isCustom) warn(`the report follows here instead, as ${format}`);
  await succeeds(() =>
    isCustom ? deliver(text, undefined) : showRows(rows, { ...settings, format }, undefined),
  );
  return false;
}

async function showEnding({ output, results, trap }: Outcome): Promise<boolean> {
  const isWritten = await succeeds(() => write(STDOUT, [output, ...results.map((result) => `${result}\n`)]));
  const { trapText } = await import("../terminal/trap-text.js");
  if (trap) await succeeds(() => write(STDERR, trapText(trap)));
  return isWritten;
}

/** Asks the original, since instrumenting may add a start function. */
function requireCommand(app: Binary): void {
  const module = decode(app);
  if (isCommand(module)) return;
  // An invalid module or an object file has a worse fault to be told of.
  scanModule(app.bytes, app.label);
  if (!chooseEntry(module, app.label) && invocableNames(module).length > 0) {
    warn(
      `${app.label} exports neither \`_start\` nor \`main\`, so only its start function runs`,
      listExports(module),
    );
  }
}

/** Other runners take the program's arguments straight after the module. */
function explainScriptError(error: unknown, { files = [] }: Options): never {
  if (!(error instanceof WhammError)) throw error;
  const file = error.diagnostics[0].position?.file ?? "";
  if (!files.slice(1).includes(file) || /\.(mm|wat)$/i.test(file)) throw error;
  const note = diagnostic("warning", `${file} was read as a script`, "the program's arguments go after --");
  throw new WhammError([error.diagnostics[0], note]);
}

export async function handler(argv: Options, words: readonly string[]): Promise<number> {
  const settings = reportSettings(argv, argv.report);
  const inputs = readInputs(argv, words);
  const app = requireApp(inputs);
  const hasScript = inputs.scripts.length > 0;
  if (argv.define && !hasScript) throw new UsageError("-D sets a script's parameter, and no script is given");
  const given = programSettings(argv, app);
  if (argv.report !== undefined) checkOutputPath(argv.report, inputs.paths);

  const instrumented =
    hasScript &&
    (await instrumentInputs(inputs, argv, { wasi: true, report: false }).catch((error) =>
      explainScriptError(error, argv),
    ));
  const binary = instrumented ? { label: app.path, bytes: instrumented.wasm } : await binaryOf(app);
  const libraries = await importedLibraries(binary, inputs.libraries);
  if (!given.invocation) requireCommand(instrumented ? await binaryOf(app) : binary);
  const { runOnDeepStack } = await import("../../run/thread.js");
  makeStreamsBlocking();
  const outcome = await runOnDeepStack({ ...binary, ...given, libraries });

  let isShown = await showEnding(outcome);
  if (outcome.report) isShown = (await showReport(outcome.report, settings, app, argv.report)) && isShown;
  else if (argv.report !== undefined || argv.format) {
    warn(`there is no report, since ${app.path} is not instrumented`, "pass a script, -e TEXT or -p NAME");
  }
  // As the system would, keep the low byte.
  return outcome.status & 0xff || Number(!isShown);
}
