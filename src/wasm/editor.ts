// Edits a module: appends items, replaces bodies and shifts indices. What no edit touches keeps its bytes.
import { updateCustomSections, type Rewriting } from "./custom-sections.js";
import { bodyOf, emit, emitConstant, type AddressKind } from "./emit.js";
import { EXTERNAL_KINDS, type Data, type Element, type Export, type ExternalKind } from "./entries.js";
import { readModule, type WasmModule } from "./module.js";
import { encodedNamesOf, encodeNames, encodeSubsection, NAME_SUBSECTION, NAMED_SPACES } from "./names.js";
import type { NamedItems } from "./names.js";
import type { IndexSpace } from "./opcodes/row.js";
import { Relocator, type Moves } from "./relocate.js";
import { HEADER, Sections, type CustomSection } from "./sections.js";
import { TypeTable } from "./type-table.js";
import { HEAP, refType, VAL, writeValType, type FuncType } from "./types.js";
import { encode, type Writer } from "./writer.js";

/** The number of items in each space, imports included. Types are interned, and so need no count. */
export type Counts = Record<Exclude<IndexSpace, "type">, number>;

export interface Changes {
  /** In place of the module's own. */
  readonly replaced?: Partial<Pick<WasmModule, "memories" | "exports" | "elements" | "data" | "custom">>;
  /** Where the module's functions and memories go, to make room for added imports. */
  readonly moves?: Pick<Moves, "function" | "memory">;
  /** By their old indices, functions whose calls and references are to reach another. Exports are no references. */
  readonly redirected?: ReadonlyMap<number, number>;
}

/** The body of a function that only holds a place. */
export const PLACEHOLDER = bodyOf((out) => emit(out, "unreachable"));
/** It holds a segment's place, and behaves as an active one does once that is applied. */
export const EMPTY_DATA: Data = { memory: 0, bytes: new Uint8Array() };

const LONGEST_SIZE = 5;
const UNMOVED = new Relocator({});

/** The move by which `added` items come to stand at index `from`. Nothing, if that moves none. */
export const shifting = (from: number, added: number): Moves["function"] =>
  added === 0 ? undefined : (index) => (index < from ? index : index + added);

/** The move by which each item comes to stand at its entry in `indices`. Nothing, if that moves none. */
export const renumbering = (indices: readonly number[]): Moves["function"] =>
  indices.some((index, old) => index !== old) ? (old) => indices[old] : undefined;

const writeExport = (out: Writer, { name, kind, index }: Export): Writer =>
  out.name(name).byte(EXTERNAL_KINDS.indexOf(kind)).unsigned(index);

const countsOf = (module: WasmModule): Counts => ({
  function: module.functions.length,
  table: module.tables.length,
  memory: module.memories.length,
  global: module.globals.length,
  tag: module.tags.length,
  element: module.elements.length,
  data: module.data.length,
});

/** Whatever is added or replaced names items by their new indices, and each `add` gives the new item's. */
export class ModuleEditor {
  readonly counts: Counts;
  private readonly original: WasmModule;
  private readonly sections: Sections;
  private readonly moved: Relocator;
  private readonly referring: Relocator;
  /** By position in the code section. One of the module's own is absent until it is replaced or asked for. */
  private readonly bodies: (Uint8Array | undefined)[];
  private readonly names = new Map<NamedItems, Map<number, Uint8Array>>();
  private readonly addedCustom: CustomSection[] = [];
  private typeTable?: TypeTable;
  private changesCode: boolean;

  constructor(module = readModule(HEADER), { replaced = {}, moves = {}, redirected }: Changes = {}) {
    this.original = { ...module, ...replaced };
    this.counts = countsOf(this.original);
    this.sections = new Sections(module.bytes);
    this.bodies = Array(module.bodies.length);
    this.moved = new Relocator(moves);
    const target: Moves["function"] = redirected?.size
      ? (fid) => redirected.get(fid) ?? this.indexOf("function", fid)
      : moves.function;
    this.referring = new Relocator({ ...moves, function: target });
    this.changesCode = Boolean(target ?? moves.memory);
    this.rewriteSections(replaced, target, moves.memory !== undefined);
  }

  /** Writes anew those that are replaced, or that name what moves. `target` is where a reference to a function leads. */
  private rewriteSections(
    replaced: NonNullable<Changes["replaced"]>,
    target: Moves["function"],
    movesMemories: boolean,
  ): void {
    const { sections, referring } = this;
    const { imported, tables, memories, globals, elements, data, exports, start } = this.original;
    if (target) {
      sections.setEntries("table", tables.slice(imported.table.length), (out, each) =>
        referring.table(out, each),
      );
      sections.setEntries("global", globals.slice(imported.global.length), (out, each) =>
        referring.global(out, each),
      );
      if (start !== undefined) this.setStart(target(start));
    }
    if (target || replaced.elements)
      sections.setEntries("element", elements, (out, each) => referring.element(out, each));
    if (movesMemories || replaced.data) {
      sections.setEntries("data", data, (out, each) => referring.data(out, each));
      this.countData();
    }
    if (replaced.memories)
      sections.setEntries("memory", memories.slice(imported.memory.length), (out, { bytes }) =>
        out.bytes(bytes),
      );
    if (this.changesCode || replaced.exports)
      this.setExports(exports.map((each) => ({ ...each, index: this.indexOf(each.kind, each.index) })));
  }

  /** The new index of one of the module's own items. */
  indexOf(space: IndexSpace, old: number): number {
    return this.moved.index(space, old);
  }

  private get types(): TypeTable {
    return (this.typeTable ??= new TypeTable(this.sections, this.original.typeGroups));
  }

  /** The index of the type, which is added unless the module has it. */
  type({ params, results }: FuncType): number {
    return this.types.intern([{ form: "func", params, results }]);
  }

  /** Takes in the types of another module, and gives the index that each has here. */
  typesOf(groups: WasmModule["typeGroups"]): number[] {
    return this.types.internAll(groups);
  }

  /** The payload of the type section as it is now, for modules that are to share the types. */
  get typeSection(): Uint8Array {
    return this.sections.reader("type")?.bytes ?? Uint8Array.of(0);
  }

  private add(space: keyof Counts, write: (out: Writer) => unknown): number {
    this.sections.append(space, write);
    return this.counts[space]++;
  }

  /** It follows the other imports, so `moves` must make room for it. `describe` writes its type. */
  addImport(from: string, name: string, kind: ExternalKind, describe: (out: Writer) => unknown): void {
    this.sections.append("import", (out) =>
      describe(out.name(from).name(name).byte(EXTERNAL_KINDS.indexOf(kind))),
    );
    this.counts[kind]++;
  }

  addFunction(type: number, body: Uint8Array): number {
    this.changesCode = true;
    this.bodies.push(body);
    return this.add("function", (out) => out.unsigned(type));
  }

  /** A table of functions. */
  addTable(size: number): number {
    return this.add("table", (out) => {
      writeValType(out, refType(HEAP.func));
      out.byte(0).unsigned(size);
    });
  }

  /** `limits` are encoded. */
  addMemory(limits: ArrayLike<number>): number {
    return this.add("memory", (out) => out.bytes(limits));
  }

  addGlobal(kind: AddressKind, value: number, mutable = true): number {
    return this.add("global", (out) => {
      writeValType(out, VAL[kind]);
      emitConstant(out.byte(Number(mutable)), kind, value);
      emit(out, "end");
    });
  }

  addTag(type: number): number {
    return this.add("tag", (out) => out.byte(0).unsigned(type));
  }

  /** Functions that fill a table from `offset` on. Without a table, they are only declared, for `ref.func`. */
  addElement(items: readonly number[], place: Partial<Pick<Element, "table" | "offset">> = {}): number {
    const mode = place.offset ? "active" : "declared";
    return this.add("element", (out) =>
      UNMOVED.element(out, { mode, table: 0, ...place, type: refType(HEAP.func), items }),
    );
  }

  /** Code can name a segment only if the module says ahead how many it has. */
  countData(isNeeded = false): void {
    if (isNeeded || this.sections.reader("dataCount"))
      this.sections.set(
        "dataCount",
        encode((out) => out.unsigned(this.counts.data)),
      );
  }

  addData(data: Data): void {
    this.add("data", (out) => UNMOVED.data(out, data));
    this.countData(!data.offset);
  }

  addExport(name: string, kind: ExternalKind, index: number): void {
    this.sections.append("export", (out) => writeExport(out, { name, kind, index }));
  }

  setExports(exports: readonly Export[]): void {
    this.sections.setEntries("export", exports, writeExport);
  }

  addCustom(section: CustomSection): void {
    this.addedCustom.push(section);
  }

  setStart(index: number | undefined): void {
    this.sections.set("start", index === undefined ? undefined : encode((out) => out.unsigned(index)));
  }

  /** The start function then runs only once the host calls it by this name. */
  exportStart(name: string): void {
    const start = this.sections.reader("start")?.unsigned();
    if (start !== undefined) this.addExport(name, "function", start);
    this.setStart(undefined);
  }

  /** `position` counts the functions that have a body. */
  body(position: number): Uint8Array {
    return (this.bodies[position] ??= this.referring.body(this.original.bodies[position]));
  }

  get allBodies(): Uint8Array[] {
    return Array.from(this.bodies.keys(), (position) => this.body(position));
  }

  setBody(position: number, body: Uint8Array): void {
    this.changesCode = true;
    this.bodies[position] = body;
  }

  /**
   * Appends the items of another module, but for its imports and exports. In each space, its first `shared` items
   * stand for this module's first, and are left out. Gives what moves the rest of its code to this module's indices.
   */
  append(other: WasmModule, shared: Partial<Counts> = {}): Relocator {
    const types = this.typesOf(other.typeGroups);
    const moves = Object.entries(this.counts).map(([space, count]) => {
      const from = shared[space as keyof Counts] ?? 0;
      return [space, shifting(from, count - from)];
    });
    const relocator = new Relocator({ ...Object.fromEntries(moves), type: renumbering(types) });
    const addAll = <T>(
      space: keyof Counts,
      items: readonly T[],
      write: (out: Writer, item: T) => unknown,
    ): void => items.slice(shared[space]).forEach((item) => this.add(space, (out) => write(out, item)));
    for (let fid = shared.function ?? 0; fid < other.functions.length; fid++) {
      const body = other.bodies[fid - other.imported.function.length];
      this.addFunction(types[other.functions[fid]], body ? relocator.body(body) : PLACEHOLDER);
    }
    addAll("table", other.tables, (out, table) => relocator.table(out, table));
    addAll("memory", other.memories, (out, { bytes }) => out.bytes(bytes));
    addAll("global", other.globals, (out, global) => relocator.global(out, global));
    addAll("tag", other.tags, (out, type) => out.byte(0).unsigned(types[type]));
    addAll("element", other.elements, (out, element) => relocator.element(out, element));
    addAll("data", other.data, (out, data) => relocator.data(out, data));
    this.countData(new Sections(other.bytes).reader("dataCount") !== undefined);
    return relocator;
  }

  /** By new index, as `encodedNamesOf` gives them. Changes reach the output if the module has a name section. */
  namesOf(items: NamedItems): Map<number, Uint8Array> {
    if (!this.names.has(items)) {
      const space = NAMED_SPACES[items];
      const count = space === "type" ? this.original.types.length : countsOf(this.original)[space];
      const real = [...encodedNamesOf(this.original.names, items)].filter(([old]) => old < count);
      this.names.set(items, new Map(real.map(([old, name]) => [this.indexOf(space, old), name])));
    }
    return this.names.get(items)!;
  }

  /** Labels are counted within a body, and so lose their names. */
  private renewedNames(): Uint8Array {
    const subsections = new Map(this.original.names.subsections);
    subsections.delete(NAME_SUBSECTION.labels);
    for (const items of Object.keys(NAMED_SPACES) as NamedItems[]) {
      const names = this.namesOf(items);
      if (names.size > 0) subsections.set(NAME_SUBSECTION[items], encodeSubsection(names));
      else subsections.delete(NAME_SUBSECTION[items]);
    }
    return encodeNames(subsections);
  }

  private renewedCustom(features: Rewriting["features"]): CustomSection[] {
    const { custom, names } = this.original;
    const nameSection = names.subsections.size > 0 && custom.find(({ name }) => name === "name");
    const named = custom.flatMap((section) => {
      if (section === nameSection) return [{ ...section, payload: this.renewedNames() }];
      return section.name === "name" ? [] : [section];
    });
    this.sections.custom = [];
    return updateCustomSections(named, {
      functionIndex: (fid) => this.indexOf("function", fid),
      bytes: () => this.sections.toBytes(),
      features,
    });
  }

  /** `features` names those that the edits use, for a module that lists its own. */
  toBytes(features?: Rewriting["features"]): Uint8Array<ArrayBuffer> {
    const { sections, changesCode } = this;
    if (changesCode) {
      const bodies = this.allBodies;
      const bytes = bodies.reduce((size, { length }) => size + length + LONGEST_SIZE, LONGEST_SIZE);
      sections.setEntries("code", bodies, (out, body) => out.sized(body), bytes);
    }
    sections.custom = [
      ...(changesCode ? this.renewedCustom(features) : this.original.custom),
      ...this.addedCustom,
    ];
    return sections.toBytes();
  }
}
