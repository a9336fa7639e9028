// What `run` and the debugger give to the program that they start.
import { basename, resolve } from "node:path";
import { fail, UsageError } from "../diagnostics/diagnostic.js";
import { statOf, type InputFile } from "../files/input-file.js";
import type { Binary } from "../run/load.js";
import type { Program } from "../run/program.js";
import { scanModule, toBinary } from "../wasm/input.js";
import { readDeclarations, type ModuleDeclarations } from "../wasm/module.js";
import { MalformedError } from "../wasm/reader.js";

export interface ProgramOptions {
  /** The program's arguments, without its name. */
  readonly args?: readonly string[];
  /** The only variables that it sees. */
  readonly env?: Readonly<Record<string, string>>;
  /** The only folders that it sees: the host's paths, by those that the program uses. */
  readonly dirs?: Readonly<Record<string, string>>;
  /** An export to call in place of `_start` or `main`, and then its arguments. */
  readonly invoke?: readonly (string | number | bigint)[];
}

function grantedFolder(path: string): string {
  return statOf(path)?.isDirectory()
    ? resolve(path)
    : fail(`--dir ${path} is not a folder`, "name a folder that exists");
}

/** It reads no module, so mistakes show at once. */
export function programSettings(
  { args = [], env = {}, dirs = {}, invoke = [] }: ProgramOptions,
  app: InputFile,
): Pick<Program, "wasi" | "invocation"> {
  const [name, ...values] = invoke.map(String);
  const folders = Object.entries(dirs).map(([guest, host]) => [guest, grantedFolder(host)]);
  return {
    invocation: name === undefined ? undefined : { name, args: values },
    wasi: { args: [basename(app.path), ...args], env, folders: Object.fromEntries(folders) },
  };
}

/** For the recording at `path`. */
export function refuseProgramOptions(
  { args, env, dirs, invoke, record }: ProgramOptions & { readonly record?: string },
  path: string,
): void {
  const given = {
    "--invoke": invoke,
    "--dir": dirs,
    "--env": env,
    "--record": record,
    arguments: args?.[0],
  };
  const [option] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
  if (option)
    throw new UsageError(
      `${path} is a recording, and takes no ${option}`,
      "it holds all that the program was given",
    );
}

export async function binaryOf({ path, bytes }: InputFile): Promise<Binary> {
  return { label: path, bytes: await toBinary(bytes, path) };
}

export function declarationsOf({ label, bytes }: Binary): ModuleDeclarations {
  try {
    return readDeclarations(bytes);
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    // The scan words the refusal.
    return scanModule(bytes, label).module;
  }
}
