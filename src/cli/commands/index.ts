/** Runs a command, shows its errors, and gives the exit status. */
export type CommandMain = (command: Command, words: readonly string[]) => Promise<number>;

export interface Command {
  readonly name: string;
  readonly usage: string;
  readonly summary: string;
  readonly load: () => Promise<{ default: CommandMain }>;
}

function command(usage: string, summary: string, load: Command["load"]): Command {
  return { name: usage.split(" ")[0], usage, summary, load };
}

/** A command is loaded only when it is chosen. It is bundled apart from this table, so it shares no class or state with it. */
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
