// What people type for `run` and do not mean.
import { extname } from "node:path";
import { builtInProbeNames } from "../../compiler/built-in-probes.js";
import { diagnostic, UsageError, WhammError } from "../../diagnostics/diagnostic.js";
import type { InputOptions } from "../options/inputs.js";
import type { ReportSettings } from "../options/report-options.js";
import { warn } from "../terminal/streams.js";

const OTHER_FORMATS = /^\.(svg|png|jpe?g|pdf|xml|xlsx?|md|ya?ml|cpuprofile)$/i;

export function warnOfExtension(path = "", { format }: ReportSettings): void {
  if (format !== undefined || !OTHER_FORMATS.test(extname(path))) return;
  warn(
    `no format ends in ${extname(path)}, so ${path} will hold a plain table`,
    "a name that ends in .html gives a page with a flame graph; --help lists the formats",
  );
}

/** Other runners take the program's arguments straight after the module, and a probe is easily named without `-p`. */
export async function withArgumentsHint<T>({ files = [] }: InputOptions, read: () => T): Promise<Awaited<T>> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof WhammError) || error instanceof UsageError) throw error;
    const [first] = error.diagnostics;
    const isUnreadable = (file: string): boolean => first.message.startsWith(`cannot read ${file}:`);
    const probe = files.find((each) => isUnreadable(each) && builtInProbeNames().includes(each));
    if (probe) throw new WhammError([{ ...first, hint: `it is a built-in probe: pass -p ${probe}` }]);
    const file = files.slice(1).find((each) => first.position?.file === each || isUnreadable(each));
    if (file === undefined || /\.(mm|wat|wasm)$/i.test(file)) throw error;
    const note = diagnostic("warning", `${file} was read as a script`, "the program's arguments go after --");
    throw new WhammError([first, note]);
  }
}
