// whamm debug
import { devNull } from "node:os";
import { isatty } from "node:tty";
import { takeCommands } from "../../debug/prompt.js";
import { SessionThread } from "../../debug/thread.js";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { printable } from "../../diagnostics/render.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { prepareDebugging, threadFor } from "../../operations/debug/index.js";
import { defineCommand, type Arguments } from "../option-parser.js";
import { INPUT_OPTIONS, readInputs, requireApp } from "../options/inputs.js";
import { hiding, MANY } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, programOptions } from "../options/program-options.js";
import { CACHE_OPTIONS, probeOptions } from "../options/script-options.js";
import { watchInstrumenting } from "../quick-start.js";
import { makeStreamsBlocking, showDiagnostic, warn } from "../terminal/streams.js";

const STDIN = 0;
const OPTIONS = {
  ...hiding(INPUT_OPTIONS, "only", "O", "fast-counts", "link-strategy"),
  ...PROGRAM_OPTIONS,
  execute: { ...MANY, alias: "x", describe: "A command to run before those of the input" },
  "source-root": { ...MANY, describe: "A further folder whose source files may be shown" },
  ...CACHE_OPTIONS,
} as const;

type Options = Arguments<typeof OPTIONS>;

/** A pipe holds the debugger's commands. Node makes its own descriptor of a terminal non-blocking, which WASI is not. */
function programInput(): string | undefined {
  if (!isatty(STDIN)) return devNull;
  return process.platform === "win32" ? undefined : "/dev/stdin";
}

async function handler(argv: Options, words: readonly string[]): Promise<void> {
  const inputs = readInputs(argv, words);
  if (inputs.moreRecordings.length > 0) throw new UsageError("the debugger takes one recording");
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

export default defineCommand(
  OPTIONS,
  handler,
  "The words after -- are the program's arguments. In the debugger, `help` lists the commands.",
);
