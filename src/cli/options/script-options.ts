// What a command line says of its scripts, whatever the module.
import type { InstrumentOptions, MonitorOptions } from "../../compiler/options.js";
import type { InputOptions, Inputs } from "./inputs.js";
import { UsageError } from "./usage-error.js";

export function counterOptions(options: InputOptions): Pick<InstrumentOptions, "optimize" | "fastCounts"> {
  const { O: level = "1", "fast-counts": fastCounts } = options;
  if (!/^[0-3]$/.test(level))
    throw new UsageError(`-O takes a digit, not \`${level}\``, "-O0 turns optimisation off");
  return { optimize: level !== "0", fastCounts };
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
