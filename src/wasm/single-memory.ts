// For engines with one memory per module: each further memory moves to a side module, and is reached by calls.
import { fail } from "../diagnostics/diagnostic.js";
import { EXTERNAL_KINDS } from "./entries.js";
import { CodeLowering } from "./lowering/code.js";
import { readModule, type WasmModule } from "./module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION, type Names } from "./names.js";
import { MalformedError, Reader } from "./reader.js";
import { Relocator } from "./relocate.js";
import { scanCode } from "./scan.js";
import { updateCustomSections } from "./custom-sections.js";
import { Sections, type CustomSection, type SectionName } from "./sections.js";
import { writeFuncType, type FuncType } from "./types.js";
import { encode, type Writer } from "./writer.js";

export interface SplitModule {
  readonly main: Uint8Array;
  /** They import nothing. `main` imports from each under its `name`, and each exports its `memory`. */
  readonly sides: { readonly name: string; readonly bytes: Uint8Array }[];
}

export interface LoweredModule extends SplitModule {
  /** For each exported memory that has moved, the name of its side module. */
  readonly movedMemories: Readonly<Record<string, string>>;
}

export const unlowered = (main: Uint8Array): LoweredModule => ({ main, sides: [], movedMemories: {} });

const LABEL_NAMES = 3;

function relocateNames(names: Names, keep: number, functionIndex: (old: number) => number): Uint8Array {
  const relocate = (id: number, payload: Uint8Array): Uint8Array => {
    if (id === NAME_SUBSECTION.functions) {
      return encodeNameMap([...names.functions].map(([fid, name]) => [functionIndex(fid), name]));
    }
    if (id === NAME_SUBSECTION.memories)
      return encodeNameMap([...names.memories].filter(([index]) => index < keep));
    if (id !== NAME_SUBSECTION.locals && id !== LABEL_NAMES) return payload;
    const reader = new Reader(payload);
    const skipMap = (): unknown => reader.vector(() => [reader.unsigned(), reader.sized()]);
    const maps = reader.vector(() => [reader.unsigned(), reader.capture(skipMap)] as const);
    return encode((out) => out.vector(maps, ([fid, map]) => out.unsigned(functionIndex(fid)).bytes(map)));
  };
  return encodeNames(
    [...names.subsections].flatMap(([id, payload]) => {
      try {
        return [[id, relocate(id, payload)] as const];
      } catch (error) {
        if (error instanceof MalformedError) return [];
        throw error;
      }
    }),
  );
}

function relocateCustom(module: WasmModule, keep: number, lowering: CodeLowering): CustomSection[] {
  const names = relocateNames(module.names, keep, (fid) => lowering.functionIndex(fid));
  const rewriting = {
    functionIndex: (fid: number) => lowering.functionIndex(fid),
    bytes: () => module.bytes,
  };
  return updateCustomSections(module.custom, rewriting).map((section) =>
    section.name === "name" ? { ...section, payload: names } : section,
  );
}

function addFunctions(sections: Sections, module: WasmModule, { imports, copies }: CodeLowering): void {
  const typeIndices = new Map<string, number>();
  const typeIndex = (type: FuncType): number => {
    const key = JSON.stringify(type);
    if (!typeIndices.has(key)) {
      typeIndices.set(key, module.types.length + typeIndices.size);
      sections.append("type", (out) => writeFuncType(out, type));
    }
    return typeIndices.get(key)!;
  };
  for (const { module: side, name, type } of imports) {
    sections.append("import", (out) =>
      out.name(side).name(name).byte(EXTERNAL_KINDS.indexOf("function")).unsigned(typeIndex(type)),
    );
  }
  for (const { type, body } of copies) {
    sections.append("function", (out) => out.unsigned(typeIndex(type)));
    sections.append("code", (out) => out.sized(body));
  }
}

/** Moves the memories from index `keep` on into side modules. */
export function lowerMemories(bytes: Uint8Array, keep: number): LoweredModule {
  const module = readModule(bytes);
  const { imported } = module;
  if (module.memories.length <= keep) return unlowered(bytes);
  if (imported.memory.length > keep) {
    const { module: from, name } = imported.memory[keep];
    fail(
      `the imported memory ${from}.${name} cannot move to a side module`,
      "use an engine with multiple memories, such as Node 22 or later",
    );
  }
  const functions = scanCode(module, new Set());
  const lowering = new CodeLowering(module, keep, functions);
  const drafts = functions.map((code) => lowering.draft(code));

  const sections = new Sections(bytes);
  const relocator = new Relocator((space, index) =>
    space === "function" ? lowering.functionIndex(index) : index,
  );
  const rewrite = <T>(
    name: SectionName,
    entries: readonly T[],
    write: (out: Writer, entry: T, index: number) => unknown,
  ): void =>
    sections.setEntries(
      name,
      entries.map((entry, index) => encode((out) => write(out, entry, index))),
    );
  const exports = module.exports.filter(({ kind, index }) => kind !== "memory" || index < keep);

  rewrite("table", module.tables.slice(imported.table.length), (out, table) => relocator.table(out, table));
  rewrite("memory", module.memories.slice(imported.memory.length, keep), (out, limits) =>
    out.bytes(limits.bytes),
  );
  rewrite("global", module.globals.slice(imported.global.length), (out, global) =>
    relocator.global(out, global),
  );
  rewrite("export", exports, (out, entry) => relocator.export(out, entry));
  rewrite("element", module.elements, (out, element) => relocator.element(out, element));
  rewrite("code", drafts, (out, draft) => out.sized(lowering.complete(draft)));
  rewrite("data", module.data, (out, data, index) => {
    const stays = data.offset ? data.memory < keep : lowering.segmentsRead.has(index);
    // An empty passive segment keeps the index, and behaves as an active one does once it is applied.
    if (!stays) out.byte(1).sized(new Uint8Array());
    else if (data.offset && data.memory === 0) out.byte(0).bytes(data.offset.bytes).sized(data.bytes);
    else relocator.data(out, data);
  });
  if (module.start !== undefined) {
    sections.set(
      "start",
      encode((out) => out.unsigned(lowering.functionIndex(module.start!))),
    );
  }
  addFunctions(sections, module, lowering);
  sections.custom = relocateCustom(module, keep, lowering);

  const sides = [...lowering.sides.values()].map((side) => ({ name: side.name, bytes: side.toBytes() }));
  const moved = module.exports.flatMap(({ name, kind, index }) =>
    kind === "memory" && lowering.sides.has(index) ? [[name, lowering.sides.get(index)!.name]] : [],
  );
  return { main: sections.toBytes(), sides, movedMemories: Object.fromEntries(moved) };
}
