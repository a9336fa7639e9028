// Debug information that is kept apart from its module.
import { fail } from "../diagnostics/diagnostic.js";
import { unlessDamaged } from "../wasm/reader.js";
import { hasWasmMagic } from "../wasm/sniffing.js";
import type { WasmModule } from "../wasm/module.js";
import { readNames, type Names } from "../wasm/names.js";
import { Sections } from "../wasm/sections.js";
import { SPLIT_FILE_SECTION } from "./lines/dwarf.js";
import { GLUE_SECTION } from "./names/found-names.js";

export interface DebugFiles {
  /** The text of a source map. */
  readonly sourceMap?: string;
  /** A module with the DWARF or the names that were stripped: the unstripped build, or its custom sections alone. */
  readonly debugFile?: Uint8Array;
}

/** Nothing for a file that is no sound module. Whoever reads that next says what is wrong with it. */
export const sectionsOf = (bytes: Uint8Array): Sections | undefined =>
  hasWasmMagic(bytes) ? unlessDamaged(() => new Sections(bytes)) : undefined;

const isDwarf = ({ name }: { name: string }): boolean => name.startsWith(".debug_");

/** What only one of them has cannot differ. */
const differ = (left?: Uint8Array, right?: Uint8Array): boolean =>
  !!left && !!right && (left.length !== right.length || left.some((byte, at) => byte !== right[at]));

/** Why the file cannot describe the module, as the end of a sentence. Lines of another build would be silently wrong. */
export function objectionTo(debugFile: Uint8Array, module: Uint8Array): string | undefined {
  const file = sectionsOf(debugFile);
  if (!file) return "is not a WebAssembly module";
  if (!file.custom.some(isDwarf) && !file.findCustom("name")) return "has neither DWARF nor names";
  const own = new Sections(module);
  const isOther =
    differ(file.findCustom("build_id"), own.findCustom("build_id")) ||
    differ(file.reader("code")?.bytes, own.reader("code")?.bytes);
  return isOther ? "is of another build" : undefined;
}

/** The module's own come first. Where it names no function, the rest of its names are the debug file's too. */
function mergedNames(own: Names, found: Names): Names {
  const [lesser, greater] = own.functions.size > 0 ? [found, own] : [own, found];
  return {
    module: greater.module || lesser.module,
    functions: new Map([...lesser.functions, ...greater.functions]),
    subsections: new Map([...lesser.subsections, ...greater.subsections]),
  };
}

/** The module as if it had never been stripped. Its `bytes` stay as they are. */
export function withDebugFile(module: WasmModule, debugFile: Uint8Array | undefined): WasmModule {
  if (!debugFile) return module;
  const objection = objectionTo(debugFile, module.bytes);
  if (objection) fail(`the debug file ${objection}`, "pass the build that the module was stripped from");
  const file = new Sections(debugFile);
  const dwarf = file.custom.filter(isDwarf);
  const replacesDwarf = dwarf.some(({ name }) => name !== SPLIT_FILE_SECTION);
  return {
    ...module,
    custom: [
      ...module.custom.filter((each) => !replacesDwarf || !isDwarf(each)),
      ...dwarf,
      ...file.custom.filter(({ name }) => name === GLUE_SECTION),
    ],
    names: mergedNames(module.names, readNames(file.findCustom("name"))),
  };
}
