// whamm debug
import { devNull } from "node:os";
import { isatty } from "node:tty";
import type { Argv, InferredOptionTypes } from "yargs";
import { takeCommands } from "../../debug/prompt.js";
import { SessionThread } from "../../debug/thread.js";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { prepareDebugging, threadFor } from "../../operations/debug/index.js";
import { defineCommand } from "../option-parser.js";
import { CACHE_OPTIONS } from "../options/attach-options.js";
import { inputOptions, readInputs, requireApp, type InputOptions } from "../options/inputs.js";
import { MANY } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, programOptions, type ProgramArguments } from "../options/program-options.js";
import { probeOptions } from "../options/script-options.js";
import { watchInstrumenting } from "../quick-start.js";
import { makeStreamsBlocking, showDiagnostic, warn } from "../terminal/streams.js";

const STDIN = 0;
const OPTIONS = {
  execute: { ...MANY, alias: "x", describe: "A command to run before those of the input" },
  "source-root": { ...MANY, describe: "A further folder whose source files may be shown" },
  ...CACHE_OPTIONS,
} as const;

type Options = InferredOptionTypes<typeof OPTIONS> & ProgramArguments & InputOptions;

const options = (yargs: Argv): Argv<Options> =>
  inputOptions(yargs)
    .hide("only")
    .hide("O")
    .hide("fast-counts")
    .hide("link-strategy")
    .options({ ...PROGRAM_OPTIONS, ...OPTIONS })
    .epilogue("The words after -- are the program's arguments. In the debugger, `help` lists the commands.");

/** A pipe holds the debugger's commands. Node makes its own descriptor of a terminal non-blocking, which WASI is not. */
function programInput(): string | undefined {
  if (!isatty(STDIN)) return devNull;
  return process.platform === "win32" ? undefined : "/dev/stdin";
}

async function handler(argv: Options, words: readonly string[]): Promise<void> {
  const inputs = readInputs(argv, words);
  if (inputs.moreRecordings.length > 0) throw new UsageError("the debugger takes one recording");
  if (argv.define && inputs.scripts.length === 0)
    throw new UsageError("-D sets a script's parameter, and no script is given");
  const { settings } = await prepareDebugging({
    app: requireApp(inputs),
    ...probeOptions(inputs, argv),
    ...programOptions(argv),
    inputPath: programInput(),
    onDiagnostic: showDiagnostic,
    onInstrument: watchInstrumenting,
  });
  makeStreamsBlocking();
  const thread = new SessionThread(threadFor("terminal"), settings);
  try {
    await thread.started;
    if (isatty(STDIN) && !argv.execute)
      write(
        STDOUT,
        `Debugging ${printable(settings.label)}. \`run\` or \`start\` starts it, and \`help\` lists the commands.\n`,
      );
    await takeCommands(thread, argv.execute ?? [], { write: (text) => write(STDOUT, text), warn });
  } finally {
    await thread.close();
  }
}

export default defineCommand(options, handler);
