// From an operation's options to the modules and scripts that they name.
import { fileURLToPath } from "node:url";
import type { InstrumentOptions } from "../compiler/options.js";
import { sourcesOf } from "../compiler/built-in-probes.js";
import { fail, type Source } from "../diagnostics/diagnostic.js";
import { readInput, type InputFile } from "../files/input-file.js";
import { looksLikeWat } from "../wasm/sniffing.js";
import type { ModuleSource, ProbeOptions } from "./options.js";

/** `name` is what messages call a module that is in no file. */
export function readModuleSource(source: ModuleSource, name: string): InputFile {
  if (source instanceof Uint8Array) return { path: name, bytes: source };
  if (source instanceof URL) return readInput(fileURLToPath(source));
  if (typeof source === "string")
    return looksLikeWat(source) ? { path: name, bytes: Buffer.from(source) } : readInput(source);
  return source?.bytes instanceof Uint8Array
    ? source
    : fail(`${name} is missing, or is no module`, "pass its bytes, its text or its path");
}

export const readLibraries = ({ libs = {} }: ProbeOptions): [name: string, file: InputFile][] =>
  Object.entries(libs).map(([name, source]) => [name, readModuleSource(source, name)]);

/** The built-in probes, and then the user's scripts. */
export const scriptsOf = ({ script = [], probes }: ProbeOptions): Source[] => sourcesOf({ script, probes });

/** What the compiler takes that is the same for every module. */
export function compilerOptions(options: ProbeOptions): Omit<InstrumentOptions, "app"> {
  const { parameters, importNames, linkStrategy, optimize, fastCounts } = options;
  const libs = Object.fromEntries(readLibraries(options).map(([name, { bytes }]) => [name, bytes]));
  return { script: scriptsOf(options), libs, parameters, importNames, linkStrategy, optimize, fastCounts };
}
