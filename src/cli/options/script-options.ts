// What a command line says of its scripts, whatever the module.
import type { MonitorOptions } from "../../compiler/options.js";
import type { InputOptions, Inputs } from "./inputs.js";
import { UsageError } from "./usage-error.js";

export function isOptimising({ O: level = "1" }: InputOptions): boolean {
  if (!/^[0-3]$/.test(level))
    throw new UsageError(`-O takes a digit, not \`${level}\``, "-O0 turns optimisation off");
  return level !== "0";
}

/** What both targets take from a command line. */
export function scriptOptions(
  { scripts, libraries, parameters }: Inputs,
  options: InputOptions,
): MonitorOptions {
  return {
    script: scripts,
    parameters,
    libs: Object.fromEntries(libraries.map(({ name, bytes }) => [name, bytes])),
    importNames: Object.fromEntries(libraries.map(({ name, importName }) => [name, importName])),
    linkStrategy: options["link-strategy"],
  };
}
