// The modules that a program imports, apart from WASI.
import { readInput, type InputFile } from "../../files/input-file.js";
import { isSideModule, sidePath } from "../../files/side-files.js";
import type { Binary } from "../../run/load.js";
import { readLibraries } from "../inputs.js";
import type { ProbeOptions } from "../options.js";
import { binaryOf, declarationsOf } from "../program.js";

/** By the name that they are imported under. */
export const offeredLibraries = (options: ProbeOptions): Map<string, InputFile> =>
  new Map(readLibraries(options).map(([name, file]) => [options.importNames?.[name] ?? name, file]));

/** The libraries that a program imports, directly or not, and the side modules of `--single-memory`; but none of `served`. */
export async function importedLibraries(
  program: Binary,
  offered: ReadonlyMap<string, InputFile>,
  served: readonly string[] = [],
): Promise<Map<string, Binary>> {
  const libraries = new Map<string, Binary>();
  const seen = new Set(served);
  const addImportsOf = async (importer: Binary): Promise<void> => {
    for (const { module: name } of declarationsOf(importer).imports) {
      if (seen.has(name)) continue;
      seen.add(name);
      const file =
        offered.get(name) ?? (isSideModule(name) ? readInput(sidePath(importer.label, name)) : undefined);
      if (!file) continue;
      const library = await binaryOf(file);
      await addImportsOf(library);
      libraries.set(name, library);
    }
  };
  await addImportsOf(program);
  return libraries;
}
