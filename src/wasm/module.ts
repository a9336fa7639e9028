import * as entry from "./entries.js";
import { functionsIn, readConstExpression } from "./instruction.js";
import { readNames, type Names } from "./names.js";
import { MalformedError, type Reader } from "./reader.js";
import { Sections } from "./sections.js";
import type { FuncType } from "./types.js";

export interface Import {
  readonly module: string;
  readonly name: string;
  readonly kind: entry.ExternalKind;
}

/** What a host must know of a module. Unlike the rest, it is quick to read however large the module is. */
export interface ModuleDeclarations {
  readonly bytes: Uint8Array;
  readonly custom: Sections["custom"];
  readonly typeGroups: readonly entry.DefinedType[][];
  readonly types: readonly entry.DefinedType[];
  readonly imports: readonly Import[];
  readonly imported: Readonly<Record<entry.ExternalKind, readonly Import[]>>;
  /** Type indices. */
  readonly functions: readonly number[];
  readonly exports: readonly entry.Export[];
  readonly start?: number;
}

/** A decoded module. Each index space lists its imports first. Function bodies stay bytes. */
export interface WasmModule extends ModuleDeclarations {
  /** Type indices. */
  readonly tags: readonly number[];
  readonly tables: readonly entry.Table[];
  readonly memories: readonly entry.Limits[];
  readonly globals: readonly entry.Global[];
  readonly elements: readonly entry.Element[];
  readonly data: readonly entry.Data[];
  readonly bodies: readonly Uint8Array[];
  readonly names: Names;
}

/** How to read the description of an item of each kind, as an import has it. */
const READ_ITEM = {
  function: (reader: Reader): number => reader.unsigned(),
  table: entry.readTable,
  memory: entry.readLimits,
  global: entry.readField,
  tag: entry.readTag,
};

type OnItem = (kind: entry.ExternalKind, item: unknown) => void;

export function readImport(reader: Reader, onItem?: OnItem): Import {
  const [module, name, kind] = [reader.name(), reader.name(), entry.readExternalKind(reader)];
  const item = READ_ITEM[kind](reader);
  onItem?.(kind, item);
  return { module, name, kind };
}

export const readImports = (sections: Sections, onItem?: OnItem): Import[] =>
  sections.entries("import", (reader) => readImport(reader, onItem));

/** Its `globals` are only the imported ones: probes add tens of thousands, each with an expression to decode. */
function readSpaces(
  bytes: Uint8Array,
  sections: Sections,
): Omit<WasmModule, "elements" | "data" | "bodies" | "names"> {
  const spaces = {
    function: [] as number[],
    table: [] as entry.Table[],
    memory: [] as entry.Limits[],
    global: [] as entry.Global[],
    tag: [] as number[],
  };
  const add = (kind: entry.ExternalKind, item: unknown): number => (spaces[kind] as unknown[]).push(item);
  const imports = readImports(sections, add);
  for (const kind of ["function", "table", "memory", "tag"] as const) {
    sections.entries(kind, (reader) => add(kind, READ_ITEM[kind](reader)));
  }
  const typeGroups = sections.entries("type", entry.readTypeGroup);
  const imported = Object.fromEntries(
    entry.EXTERNAL_KINDS.map((kind) => [kind, imports.filter((each) => each.kind === kind)]),
  ) as Record<entry.ExternalKind, Import[]>;
  return {
    bytes,
    custom: sections.custom,
    typeGroups,
    types: typeGroups.flat(),
    imports,
    imported,
    functions: spaces.function,
    tags: spaces.tag,
    tables: spaces.table,
    memories: spaces.memory,
    globals: spaces.global,
    exports: sections.entries("export", entry.readExport),
    start: sections.reader("start")?.unsigned(),
  };
}

export const readDeclarations = (bytes: Uint8Array): ModuleDeclarations =>
  readSpaces(bytes, new Sections(bytes));

export function readModule(bytes: Uint8Array): WasmModule {
  const sections = new Sections(bytes);
  const declared = readSpaces(bytes, sections);
  const globals = sections.entries("global", (reader) => ({
    ...entry.readField(reader),
    init: readConstExpression(reader),
  }));
  const bodies = sections.entries("code", (reader) => reader.sized());
  if (declared.imported.function.length + bodies.length !== declared.functions.length) {
    throw new MalformedError("the function and code sections differ in length");
  }
  return {
    ...declared,
    globals: declared.globals.concat(globals),
    elements: sections.entries("element", entry.readElement),
    data: sections.entries("data", entry.readData),
    bodies,
    names: readNames(sections.findCustom("name")),
  };
}

export function funcTypeAt(module: ModuleDeclarations, typeIndex: number): FuncType {
  const type = module.types[typeIndex];
  if (type?.form !== "func") throw new MalformedError(`type ${typeIndex} is not a function type`);
  return type;
}

export const typeOfFunction = (module: ModuleDeclarations, fid: number): FuncType =>
  funcTypeAt(module, module.functions[fid]);

export function findExport(
  module: ModuleDeclarations,
  name: string,
  kind: entry.ExternalKind,
): number | undefined {
  return module.exports.find((each) => each.name === name && each.kind === kind)?.index;
}

/** Those that segments, globals and tables hold. Code can refer only to these, and to exported ones. */
export function heldFunctions({ elements, globals, tables }: WasmModule): Set<number> {
  return new Set([
    ...elements.flatMap(({ items }) => items.flatMap(functionsIn)),
    ...[...globals, ...tables].flatMap(({ init }) => functionsIn(init)),
  ]);
}

export const WASI = "wasi_snapshot_preview1";

export function importsWasi(module: ModuleDeclarations, fid: number, name: string): boolean {
  const imported: Import | undefined = module.imported.function[fid];
  return imported?.module === WASI && imported.name === name;
}
