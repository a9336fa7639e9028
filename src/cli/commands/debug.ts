// whamm debug
import { createRequire } from "node:module";
import { devNull } from "node:os";
import { isatty } from "node:tty";
import type { Argv, InferredOptionTypes } from "yargs";
import { takeCommands } from "../../debug/prompt.js";
import { SessionThread } from "../../debug/thread.js";
import { printable } from "../../diagnostics/render.js";
import { STDOUT, write } from "../../files/descriptors.js";
import { readInput } from "../../files/input-file.js";
import { prepareDebugging } from "../../operations/debugging.js";
import { MANY, ONE } from "../options/option-kinds.js";
import { PROGRAM_OPTIONS, programOptions, type ProgramArguments } from "../options/program-options.js";
import { makeStreamsBlocking, showDiagnostics, warn } from "../terminal/streams.js";

const STDIN = 0;
const OPTIONS = {
  execute: { ...MANY, alias: "x", describe: "A command to run before those of the input" },
  "source-root": { ...MANY, describe: "A further folder whose source files may be shown" },
  "debug-file": { ...ONE, describe: "DWARF or a source map, for a module that was stripped of it" },
} as const;

type Options = InferredOptionTypes<typeof OPTIONS> & ProgramArguments & { readonly app: string };

export const options = (yargs: Argv): Argv<Options> =>
  yargs
    .positional("app", {
      type: "string",
      demandOption: true,
      describe: "The module (.wasm or .wat) or the recording (.wrec)",
    })
    .options({ ...PROGRAM_OPTIONS, ...OPTIONS })
    .epilogue("The words after -- are the program's arguments. In the debugger, `help` lists the commands.");

/** A pipe holds the debugger's commands. Node makes its own descriptor of a terminal non-blocking, which WASI is not. */
function programInput(): string | undefined {
  if (!isatty(STDIN)) return devNull;
  return process.platform === "win32" ? undefined : "/dev/stdin";
}

export async function handler(argv: Options): Promise<void> {
  const { settings, diagnostics } = await prepareDebugging({
    ...programOptions(argv),
    app: readInput(argv.app),
    debugPath: argv["debug-file"],
    sourceRoots: argv["source-root"],
    inputPath: programInput(),
  });
  showDiagnostics(diagnostics);
  makeStreamsBlocking();
  // This path holds for the bundle too.
  const thread = new SessionThread(createRequire(import.meta.url).resolve("#debug-thread"), settings);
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
