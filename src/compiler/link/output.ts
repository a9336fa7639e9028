// From what Binaryen wrote to the output: imports, exports, names and custom sections as the application had them.
import { fail } from "../../diagnostics/diagnostic.js";
import { BinaryenFailure, type IrName } from "../ir/binaryen.js";
import type { IrModule } from "../ir/module.js";
import { updateCustomSections } from "../../wasm/custom-sections.js";
import { EXTERNAL_KINDS, PAGE_SIZE, readLimits, type Export, type Limits } from "../../wasm/entries.js";
import { readLocalNames } from "../../wasm/local-names.js";
import { readImports, readModule, type WasmModule } from "../../wasm/module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION, readNames } from "../../wasm/names.js";
import { Relocator } from "../../wasm/relocate.js";
import { Sections } from "../../wasm/sections.js";
import { usedTargetFeatures } from "../../wasm/target-features.js";
import { encode } from "../../wasm/writer.js";
import { RENUMBERED_NAMES } from "./combined.js";
import { fitFunctions } from "./function-limits.js";

export interface MemoryContents {
  readonly segments: readonly { readonly address: number; readonly bytes: Uint8Array }[];
  readonly end: number;
}

export interface Additions {
  /** By name. One that the application exports too takes its place. */
  readonly functions: ReadonlyMap<string, IrName>;
  readonly memories: ReadonlyMap<string, number>;
  /** The name under which to export it. */
  readonly lastTable?: string;
  readonly importedMemories: readonly Limits[];
  /** For the memory of whamm_core. */
  readonly image?: MemoryContents;
}

const LABEL_NAMES = 3;

/** Binaryen groups imports by kind, and gives added memories limits of its own. */
function restoreImports(sections: Sections, app: WasmModule, added: readonly Limits[]): void {
  const written = readImports(sections);
  const ofKind = Object.fromEntries(
    EXTERNAL_KINDS.map((kind) => [kind, written.filter((each) => each.kind === kind).reverse()]),
  );
  const original = app.imports.map(({ kind }) => ofKind[kind].pop()!.bytes);
  const memories = ofKind.memory
    .reverse()
    .map(({ module, name }, at) =>
      encode((out) =>
        out.name(module).name(name).byte(EXTERNAL_KINDS.indexOf("memory")).bytes(added[at].bytes),
      ),
    );
  sections.setEntries("import", [
    ...original,
    ...ofKind.function.reverse().map(({ bytes }) => bytes),
    ...memories,
  ]);
}

function addImage(
  sections: Sections,
  position: number,
  memory: number,
  { segments, end }: MemoryContents,
): void {
  const memories = sections.entries("memory", readLimits).map(({ bytes }) => bytes);
  memories[position] = encode((out) => out.byte(0).unsigned(Math.floor(end / PAGE_SIZE) + 1));
  sections.setEntries("memory", memories);
  for (const { address, bytes } of segments) {
    sections.append("data", (out) =>
      out
        .unsigned(2)
        .unsigned(memory)
        .byte(0x41)
        .signed(address | 0)
        .byte(0x0b)
        .sized(bytes),
    );
  }
  const count = sections.reader("data")?.unsigned() ?? 0;
  if (sections.reader("dataCount"))
    sections.set(
      "dataCount",
      encode((out) => out.unsigned(count)),
    );
}

/** Binaryen's stack has a fixed size, and `alt` probes on constructs add to the depth that the scan has measured. */
function write(ir: IrModule, withNames: boolean): Uint8Array {
  try {
    return ir.write(withNames);
  } catch (error) {
    if (!(error instanceof BinaryenFailure && /out of bounds/.test(error.message))) throw error;
    return fail(
      "with these probes a function nests too deeply to be written",
      "probe fewer of its constructs",
    );
  }
}

function withoutLocalNames(module: WasmModule, functions: ReadonlySet<number>): Uint8Array {
  const kept = [...readLocalNames(module)].filter(([index]) => !functions.has(index));
  return encode((out) => out.vector(kept, ([index, map]) => out.unsigned(index).bytes(encodeNameMap(map))));
}

export function writeOutput(ir: IrModule, app: WasmModule, additions: Additions): Uint8Array<ArrayBuffer> {
  const { names } = app;
  const sections = new Sections(
    write(
      ir,
      RENUMBERED_NAMES.some((id) => names.subsections.has(id)),
    ),
  );
  const order = new Map(ir.functionOrder().map((name, index) => [name, index]));
  const functionIndex = (fid: number): number => order.get(ir.function(fid).name)!;
  const memoryIndex = (id: number): number =>
    id < app.imported.memory.length ? id : id + additions.importedMemories.length;
  const packed = fitFunctions(sections, (index) => {
    const fid = [...app.functions.keys()].find((each) => functionIndex(each) === index);
    return fid === undefined ? `\`${ir.labels.get([...order.keys()][index])}\`` : `function ${fid}`;
  });
  restoreImports(sections, app, additions.importedMemories);
  if (additions.image) {
    addImage(
      sections,
      app.memories.length - app.imported.memory.length,
      memoryIndex(app.memories.length),
      additions.image,
    );
  }

  const exports = new Map<string, Export>();
  const moved = ({ kind, index }: Export): number =>
    kind === "function" ? functionIndex(index) : kind === "memory" ? memoryIndex(index) : index;
  for (const each of app.exports) exports.set(each.name, { ...each, index: moved(each) });
  for (const [name, fn] of additions.functions)
    exports.set(name, { name, kind: "function", index: order.get(fn)! });
  for (const [name, id] of additions.memories)
    exports.set(name, { name, kind: "memory", index: memoryIndex(id) });
  if (additions.lastTable !== undefined) {
    const index = app.imported.table.length + sections.reader("table")!.unsigned() - 1;
    exports.set(additions.lastTable, { name: additions.lastTable, kind: "table", index });
  }
  const plain = new Relocator((_, index) => index);
  sections.setEntries(
    "export",
    [...exports.values()].map((each) => encode((out) => plain.export(out, each))),
  );

  const subsections = new Map([...names.subsections].filter(([id]) => id !== LABEL_NAMES));
  const renumbered = readNames(sections.findCustom("name")).subsections;
  for (const id of RENUMBERED_NAMES)
    if (subsections.delete(id) && renumbered.has(id)) subsections.set(id, renumbered.get(id)!);
  if (packed.size > 0 && subsections.has(NAME_SUBSECTION.locals))
    subsections.set(NAME_SUBSECTION.locals, withoutLocalNames(readModule(sections.toBytes()), packed));
  const functions = [...names.functions]
    .filter(([fid]) => fid < app.functions.length)
    .map(([fid, name]) => [functionIndex(fid), name] as const);
  const labels = [...ir.labels].flatMap(([name, label]) =>
    order.has(name) ? [[order.get(name)!, label] as const] : [],
  );
  if (subsections.size > 0)
    subsections.set(NAME_SUBSECTION.functions, encodeNameMap(new Map([...labels, ...functions])));
  if (names.memories.size > 0)
    subsections.set(
      NAME_SUBSECTION.memories,
      encodeNameMap([...names.memories].map(([id, name]) => [memoryIndex(id), name])),
    );
  sections.custom = [];
  const bytes = (): Uint8Array => sections.toBytes();
  const nameSection = app.custom.find(({ name }) => name === "name");
  sections.custom = updateCustomSections(app.custom, {
    functionIndex: (fid) => (fid < app.functions.length ? functionIndex(fid) : fid),
    bytes,
    features: () => usedTargetFeatures(bytes()),
  }).flatMap((section) => {
    if (section.name !== "name") return [section];
    return section === nameSection && subsections.size > 0
      ? [{ name: "name", payload: encodeNames(subsections) }]
      : [];
  });
  return sections.toBytes();
}
