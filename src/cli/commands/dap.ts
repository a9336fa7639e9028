// whamm dap
import { fail } from "../../diagnostics/diagnostic.js";
import { Adapter, type Launcher } from "../../debug/adapter/adapter.js";
import type { LaunchArguments } from "../../debug/adapter/messages.js";
import { readInput, sourceOf, statOf } from "../../files/input-file.js";
import { prepareDebugging, threadFor } from "../../operations/debug/index.js";
import { defineCommand } from "../option-parser.js";
import { programOptions } from "../options/program-options.js";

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

function parameters({ parameters: given }: LaunchArguments): Record<string, string> {
  if (typeof (given ??= {}) !== "object" || Array.isArray(given)) fail("`parameters` must be an object");
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, String(value)]));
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
    probes: list(args, "probes"),
    script: list(args, "scripts")?.map((path) => sourceOf(readInput(path))),
    parameters: parameters(args),
    sourceRoots: list(args, "sourceRoots"),
    debugPath: text(args, "debugFile"),
    gluePath: text(args, "glue"),
    inputPath: text(args, "stdin"),
  });
  return { script: threadFor("editor"), settings, warnings: diagnostics };
};

function handler(): Promise<void> {
  const adapter = new Adapter(launch);
  adapter.start(process.stdin, process.stdout);
  process.stdin.on("end", () => adapter.shutdown());
  // The adapter ends the process.
  return new Promise(() => {});
}

export default defineCommand(
  {},
  handler,
  "An editor starts this, and names the program in its `launch` request.",
);
