import type { Argv } from "yargs";

/** What the file of a command exports. */
interface CommandFile<Options> {
  options(yargs: Argv): Argv<Options>;
  /** `words` is the command line, for the order of scripts. Gives the exit status, unless that is 0. */
  handler(argv: Options, words: readonly string[]): Promise<number | void> | number | void;
}

export interface Command {
  readonly name: string;
  readonly usage: string;
  readonly summary: string;
  readonly load: () => Promise<CommandFile<object>>;
}

function command<Options>(
  usage: string,
  summary: string,
  load: () => Promise<CommandFile<Options>>,
): Command {
  return { name: usage.split(" ")[0], usage, summary, load: load as unknown as Command["load"] };
}

/** A file is loaded only when its command is chosen, which keeps start-up short. */
export const COMMANDS: readonly Command[] = [
  command("instr [files..]", "Write an instrumented module", () => import("./instr.js")),
  command("run [files..]", "Run a module and show its report", () => import("./run.js")),
  command("exec [files..]", "Instrument the modules of a Node command", () => import("./exec.js")),
  command("serve [files..]", "Instrument the modules of a web page", () => import("./serve.js")),
  command("debug [files..]", "Stop, inspect and change a running module", () => import("./debug.js")),
  command("dap", "Serve an editor's debugger on standard input and output", () => import("./dap.js")),
  command("info [pattern]", "List events, variables and functions", () => import("./info.js")),
  command("probes [name]", "List the built-in probes, or print one", () => import("./probes.js")),
  command("inspect <app>", "Show what a module holds", () => import("./inspect.js")),
  command("report <files..>", "Sum and convert saved reports", () => import("./report.js")),
  command("diff <old> <new>", "Compare the reports of two builds", () => import("./diff.js")),
  command(
    "symbolize <app> [file]",
    "Name the frames of a stack trace or a .cpuprofile",
    () => import("./symbolize.js"),
  ),
  command("wast <paths..>", "Run tests of instrumentation", () => import("./wast.js")),
];
