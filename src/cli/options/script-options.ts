// What a command line says of its probes, whatever the module.
import { UsageError } from "../../diagnostics/diagnostic.js";
import type { ProbeOptions } from "../../operations/options.js";
import type { InputOptions, Inputs } from "./inputs.js";
import { FLAG } from "./option-kinds.js";

export const CACHE_OPTIONS = {
  "no-cache": { ...FLAG, describe: "Neither reads nor writes the cache of instrumented modules" },
} as const;

type Arguments = InputOptions & { readonly "no-cache"?: boolean; readonly "source-root"?: readonly string[] };

export function probeOptions({ scripts, libraries, parameters }: Inputs, argv: Arguments): ProbeOptions {
  if (argv.define && scripts.length === 0)
    throw new UsageError("-D sets a script's parameter, and no script is given");
  const { O: level = "1" } = argv;
  if (!/^[0-3]$/.test(level))
    throw new UsageError(`-O takes a digit, not \`${level}\``, "-O0 turns optimisation off");
  return {
    script: scripts,
    parameters,
    libs: Object.fromEntries(libraries.map((library) => [library.name, library])),
    importNames: Object.fromEntries(libraries.map(({ name, importName }) => [name, importName])),
    linkStrategy: argv["link-strategy"],
    optimize: level !== "0",
    fastCounts: argv["fast-counts"],
    only: argv.only,
    debugPath: argv["debug-file"],
    gluePath: argv.glue,
    sourceRoots: argv["source-root"],
    cache: !argv["no-cache"],
  };
}
