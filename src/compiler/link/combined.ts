// The application's bytes with libraries appended to them: what Binaryen reads.
import { fail } from "../../diagnostics/diagnostic.js";
import type { WasmModule } from "../../wasm/module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION } from "../../wasm/names.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { IndexSpace } from "../../wasm/opcodes/row.js";
import { Relocator } from "../../wasm/relocate.js";
import { Sections } from "../../wasm/sections.js";
import { writeFuncType, type FuncType } from "../../wasm/types.js";
import { encode, Writer } from "../../wasm/writer.js";
import type { Library } from "./libraries.js";
import { isWasiFunction } from "./wasi-calls.js";

export type Offsets = Readonly<Record<IndexSpace, number>>;

/** Locals, types, element segments and fields: Binaryen renumbers these, and so must carry their names. */
export const RENUMBERED_NAMES = [NAME_SUBSECTION.locals, 4, 8, 10];
export const memoryName = (index: number): string => `memory${index}`;

const PLACEHOLDER = Uint8Array.of(0, OP.unreachable.code, OP.end.code);

function countsOf(module: WasmModule): Record<IndexSpace, number> {
  const { types, functions, tables, memories, globals, tags, elements, data } = module;
  const spaces = {
    type: types,
    function: functions,
    table: tables,
    memory: memories,
    global: globals,
    tag: tags,
    element: elements,
    data,
  };
  return Object.fromEntries(Object.entries(spaces).map(([space, items]) => [space, items.length])) as Record<
    IndexSpace,
    number
  >;
}

function requireMergeable({ name, scanned: { module } }: Library): void {
  const unknown =
    module.imports.find(({ kind }) => kind !== "function") ??
    module.imports.find((_, fid) => !isWasiFunction(module, fid));
  if (!unknown) return;
  fail(
    `the library \`${name}\` imports \`${unknown.module}.${unknown.name}\`, which a merged library cannot have`,
    "use `--link-strategy imported`, and give the library its imports yourself",
  );
}

export class CombinedModule {
  private readonly sections: Sections;
  private readonly bodies: Uint8Array[];
  private readonly counts: Record<IndexSpace, number>;
  private readonly addedTypes = new Map<string, number>();

  constructor(private readonly app: WasmModule) {
    this.sections = new Sections(app.bytes);
    this.bodies = [...app.bodies];
    this.counts = countsOf(app);
  }

  readonly typeIndex = (type: FuncType): number => {
    const key = JSON.stringify([type.params, type.results]);
    if (!this.addedTypes.has(key)) {
      this.addedTypes.set(key, this.counts.type++);
      this.sections.append("type", (out) => writeFuncType(out, type));
    }
    return this.addedTypes.get(key)!;
  };

  private addFunction(type: number, body: Uint8Array): number {
    this.sections.append("function", (out) => out.unsigned(type));
    this.bodies.push(body);
    return this.counts.function++;
  }

  setBody(fid: number, body: Uint8Array): void {
    this.bodies[fid - this.app.imported.function.length] = body;
  }

  /** Moves a body to a new function, so that all that calls the old one can be given a wrapper. */
  moveBody(fid: number): number {
    const moved = this.addFunction(
      this.app.functions[fid],
      this.bodies[fid - this.app.imported.function.length],
    );
    this.setBody(fid, PLACEHOLDER);
    return moved;
  }

  /** The library's imports become placeholders, for the bridge to fill. */
  merge(library: Library): Offsets {
    requireMergeable(library);
    const { sections, counts } = this;
    const { module } = library.scanned;
    const offsets = { ...counts };
    const relocator = new Relocator((space, index) => offsets[space] + index);
    for (const group of module.typeGroups) sections.append("type", (out) => relocator.typeGroup(out, group));
    module.functions.forEach((type, fid) => {
      const body = module.bodies[fid - module.imported.function.length];
      this.addFunction(offsets.type + type, body ? relocator.relocateBody(body) : PLACEHOLDER);
    });
    for (const table of module.tables) sections.append("table", (out) => relocator.table(out, table));
    for (const { bytes } of module.memories) sections.append("memory", (out) => out.bytes(bytes));
    for (const type of module.tags)
      sections.append("tag", (out) => out.byte(0).unsigned(offsets.type + type));
    for (const global of module.globals) sections.append("global", (out) => relocator.global(out, global));
    for (const element of module.elements)
      sections.append("element", (out) => relocator.element(out, element));
    for (const data of module.data) sections.append("data", (out) => relocator.data(out, data));
    for (const [space, count] of Object.entries(countsOf(module)))
      counts[space as IndexSpace] = offsets[space as IndexSpace] + count;
    return offsets;
  }

  toBytes(): Uint8Array {
    const { sections, bodies, counts } = this;
    const code = new Writer(bodies.reduce((size, { length }) => size + length + 5, 5));
    if (bodies.length > 0) sections.set("code", code.vector(bodies, (body) => code.sized(body)).finish());
    if (counts.data > 0)
      sections.set(
        "dataCount",
        encode((out) => out.unsigned(counts.data)),
      );
    // The C API reaches a memory only by name.
    const memories = Array.from({ length: counts.memory }, (_, index) => [index, memoryName(index)] as const);
    const carried = [...this.app.names.subsections].filter(([id]) => RENUMBERED_NAMES.includes(id));
    const payload = encodeNames([...carried, [NAME_SUBSECTION.memories, encodeNameMap(memories)]]);
    sections.custom = [{ name: "name", payload }];
    return sections.toBytes();
  }
}
