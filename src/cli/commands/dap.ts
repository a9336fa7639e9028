// whamm dap
import { createRequire } from "node:module";
import type { Argv } from "yargs";
import { fail } from "../../diagnostics/diagnostic.js";
import { Adapter, type Launcher } from "../../debug/adapter/adapter.js";
import type { LaunchArguments } from "../../debug/adapter/messages.js";
import { readInput, statOf } from "../../files/input-file.js";
import { prepareDebugging } from "../../operations/debugging.js";
import { programOptions } from "../options/program-options.js";

export const options = (yargs: Argv): Argv =>
  yargs.epilogue("An editor starts this, and names the program in its `launch` request.");

function text(args: LaunchArguments, name: keyof LaunchArguments): string | undefined {
  const value = args[name] ?? undefined;
  return value === undefined || typeof value === "string" ? value : fail(`\`${name}\` must be a string`);
}

function list(args: LaunchArguments, name: keyof LaunchArguments): string[] | undefined {
  const value: unknown = args[name] ?? undefined;
  if (value === undefined) return value;
  const isList =
    Array.isArray(value) && value.every((each) => typeof each === "string" || typeof each === "number");
  return isList ? value.map(String) : fail(`\`${name}\` must be a list of strings`);
}

function variables(args: LaunchArguments): string[] | undefined {
  const { env } = args;
  if (typeof env !== "object" || !env || Array.isArray(env)) return list(args, "env");
  return Object.entries(env).flatMap(([name, value]) => (value === null ? [] : `${name}=${value}`));
}

const launch: Launcher = async (args) => {
  const cwd = text(args, "cwd");
  if (cwd) process.chdir(statOf(cwd)?.isDirectory() ? cwd : fail(`\`cwd\` is not a folder: ${cwd}`));
  const { settings, diagnostics } = await prepareDebugging({
    app: readInput(text(args, "program") || fail("`program` is missing", "name the module or the recording")),
    ...programOptions({
      "--": list(args, "args"),
      invoke:
        typeof args.invoke === "string" ? (args.invoke.match(/\S+/g) ?? undefined) : list(args, "invoke"),
      dir: list(args, "dirs"),
      env: variables(args),
    }),
    sourceRoots: list(args, "sourceRoots"),
    debugPath: text(args, "debugFile"),
    inputPath: text(args, "stdin"),
  });
  // This path holds for the bundle too.
  const script = createRequire(import.meta.url).resolve("#dap-thread");
  return { script, settings, warnings: diagnostics };
};

export function handler(): Promise<void> {
  const adapter = new Adapter(launch);
  adapter.start(process.stdin, process.stdout);
  process.stdin.on("end", () => adapter.shutdown());
  // The adapter ends the process.
  return new Promise(() => {});
}
