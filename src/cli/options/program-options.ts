// What a command line gives to the program that it runs.
import { basename, resolve } from "node:path";
import type { InferredOptionTypes } from "yargs";
import { fail } from "../../diagnostics/diagnostic.js";
import type { Binary } from "../../run/load.js";
import type { Program } from "../../run/program.js";
import { scanModule, toBinary } from "../../wasm/input.js";
import { readModule, type WasmModule } from "../../wasm/module.js";
import { MalformedError } from "../../wasm/reader.js";
import { readInput, statOf, type InputFile } from "../files/input-file.js";
import type { Library } from "./inputs.js";
import { MANY } from "./option-kinds.js";
import { isSideModule, sidePath } from "../files/side-files.js";
import { UsageError } from "./usage-error.js";

export const PROGRAM_OPTIONS = {
  invoke: { ...MANY, describe: "NAME ARG... calls this export, and prints its results" },
  dir: { ...MANY, describe: "Grants a folder: DIR, or HOST_DIR::GUEST_DIR" },
  env: { ...MANY, describe: "Grants a variable: NAME=VALUE, or NAME to pass it on" },
} as const;

export type ProgramOptions = InferredOptionTypes<typeof PROGRAM_OPTIONS> & { readonly "--"?: unknown[] };

function parseFolder(text: string): [guest: string, host: string] {
  const [, host = text, guest = text] = (!statOf(text) && /^(.+)::(.+)$/s.exec(text)) || [];
  if (!statOf(host)?.isDirectory()) fail(`--dir ${host} is not a folder`, "name a folder that exists");
  return [guest, resolve(host)];
}

function parseVariable(text: string): [string, string][] {
  const [, name, value = process.env[name]] = /^([^=]+)(?:=(.*))?$/s.exec(text) ?? [];
  if (!name) throw new UsageError(`--env ${text} names no variable`, "write --env NAME=VALUE");
  return value === undefined ? [] : [[name, value]];
}

/** The arguments, variables, folders and export. It reads no module, so mistakes show at once. */
export function programSettings(
  options: ProgramOptions,
  app: InputFile,
): Pick<Program, "wasi" | "invocation"> {
  const [name, ...args] = options.invoke ?? [];
  return {
    invocation: name === undefined ? undefined : { name, args },
    wasi: {
      args: [basename(app.path), ...(options["--"] ?? []).map(String)],
      env: Object.fromEntries((options.env ?? []).flatMap(parseVariable)),
      folders: Object.fromEntries((options.dir ?? []).map(parseFolder)),
    },
  };
}

/** For the recording at `path`. */
export function refuseProgramOptions(
  options: ProgramOptions & { readonly record?: string },
  path: string,
): void {
  const option = (["invoke", "dir", "env", "record"] as const).find((name) => options[name] !== undefined);
  if (option || options["--"]?.length)
    throw new UsageError(
      `${path} is a recording, and takes no ${option ? `--${option}` : "arguments"}`,
      "it holds all that the program was given",
    );
}

export async function binaryOf({ path, bytes }: InputFile): Promise<Binary> {
  return { label: path, bytes: await toBinary(bytes, path) };
}

export function decode({ label, bytes }: Binary): WasmModule {
  try {
    return readModule(bytes);
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    // The scan words the refusal.
    return scanModule(bytes, label).module;
  }
}

/** The libraries that a program imports, directly or not, and the side modules of `--single-memory`; but none of `served`. */
export async function importedLibraries(
  program: Binary,
  offered: readonly Library[],
  served: readonly string[] = [],
): Promise<Map<string, Binary>> {
  const libraries = new Map<string, Binary>();
  const seen = new Set(served);
  const addImportsOf = async (importer: Binary): Promise<void> => {
    for (const { module: name } of decode(importer).imports) {
      if (seen.has(name)) continue;
      seen.add(name);
      const file =
        offered.find(({ importName }) => importName === name) ??
        (isSideModule(name) ? readInput(sidePath(importer.label, name)) : undefined);
      if (!file) continue;
      const library = await binaryOf(file);
      await addImportsOf(library);
      libraries.set(name, library);
    }
  };
  await addImportsOf(program);
  return libraries;
}
