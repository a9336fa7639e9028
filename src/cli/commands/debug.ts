// whamm debug
import { devNull } from "node:os";
import { dirname } from "node:path";
import { isatty } from "node:tty";
import { createRequire } from "node:module";
import type { Argv, InferredOptionTypes } from "yargs";
import { printable } from "../../diagnostics/render.js";
import { takeCommands } from "../../debug/prompt.js";
import { SessionThread } from "../../debug/thread.js";
import type { ThreadSettings } from "../debug-thread.js";
import { readInput } from "../files/input-file.js";
import { MANY } from "../options/option-kinds.js";
import {
  binaryOf,
  PROGRAM_OPTIONS,
  programSettings,
  type ProgramOptions,
} from "../options/program-options.js";
import { readSourceMap } from "../files/source-map.js";
import { makeStreamsBlocking, STDOUT, warn, write } from "../terminal/streams.js";

const STDIN = 0;
const OPTIONS = {
  execute: { ...MANY, alias: "x", describe: "A command to run before those of the input" },
  "source-root": { ...MANY, describe: "A further folder whose source files may be shown" },
} as const;

type Options = InferredOptionTypes<typeof OPTIONS> & ProgramOptions & { readonly app: string };

export const options = (yargs: Argv): Argv<Options> =>
  yargs
    .positional("app", { type: "string", demandOption: true, describe: "The module: .wasm or .wat" })
    .options({ ...PROGRAM_OPTIONS, ...OPTIONS })
    .epilogue("The words after -- are the program's arguments. In the debugger, `help` lists the commands.");

/** A pipe holds the debugger's commands. Node makes its own descriptor of a terminal non-blocking, which WASI is not. */
function programInput(): string | undefined {
  if (!isatty(STDIN)) return devNull;
  return process.platform === "win32" ? undefined : "/dev/stdin";
}

export async function handler(argv: Options): Promise<void> {
  const app = readInput(argv.app);
  const settings: ThreadSettings = {
    ...programSettings(argv, app),
    ...(await binaryOf(app)),
    input: programInput(),
    sourceMap: readSourceMap(app),
    sourceRoots: [...(argv["source-root"] ?? []), ".", dirname(app.path)],
  };
  makeStreamsBlocking();
  // This path holds for the bundle too.
  const thread = new SessionThread(createRequire(import.meta.url).resolve("#debug-thread"), settings);
  try {
    await thread.started;
    if (isatty(STDIN) && !argv.execute)
      write(
        STDOUT,
        `Debugging ${printable(app.path)}. \`run\` or \`start\` starts it, and \`help\` lists the commands.\n`,
      );
    await takeCommands(thread, argv.execute ?? [], { write: (text) => write(STDOUT, text), warn });
  } finally {
    await thread.close();
  }
}
