// All that a host can see of a module, as plain data. Recording and replay need nothing else of it.
import { PAGE_SIZE, type ExternalKind, type Field, type Limits } from "../wasm/entries.js";
import type { WasmModule } from "../wasm/module.js";
import { Sections } from "../wasm/sections.js";
import { HEAP, type FuncType, type ValType } from "../wasm/types.js";

export interface Item {
  readonly name: string;
  readonly kind: ExternalKind;
  readonly index: number;
  /** For a function or a tag, the index of its type. */
  readonly type?: number;
}

export interface Size {
  readonly maximum?: number;
  readonly wide: boolean;
}

export interface ModuleInterface {
  readonly typeSection: readonly number[];
  /** Null for a struct or an array. */
  readonly types: readonly (FuncType | null)[];
  readonly imports: readonly (Item & { readonly module: string })[];
  readonly exports: readonly Item[];
  readonly memories: readonly Size[];
  readonly tables: readonly (Size & { readonly type: ValType })[];
  readonly globals: readonly Field[];
}

/** A size or an index, as a memory or a table of this width takes it. */
export const indexFor = ({ wide }: Pick<Size, "wide">, index: unknown): number =>
  (wide ? BigInt(index as number) : index) as number;

const sizeOf = ({ maximum, wide }: Limits): Size => ({
  maximum: maximum === undefined ? undefined : Number(maximum),
  wide,
});

export function interfaceOf(module: WasmModule): ModuleInterface {
  const typeOf = (kind: ExternalKind, index: number): number | undefined =>
    kind === "function" ? module.functions[index] : kind === "tag" ? module.tags[index] : undefined;
  const counts = { function: 0, table: 0, memory: 0, global: 0, tag: 0 };
  return {
    typeSection: [...(new Sections(module.bytes).reader("type")?.bytes ?? [])],
    types: module.types.map((type) =>
      type.form === "func" ? { params: type.params, results: type.results } : null,
    ),
    imports: module.imports.map(({ module: from, name, kind }) => {
      const index = counts[kind]++;
      return { module: from, name, kind, index, type: typeOf(kind, index) };
    }),
    exports: module.exports.map((item) => ({ ...item, type: typeOf(item.kind, item.index) })),
    memories: module.memories.map(sizeOf),
    tables: module.tables.map(({ type, limits }) => ({ ...sizeOf(limits), type })),
    globals: module.globals.map(({ type, mutable }) => ({ type, mutable })),
  };
}

/** The items of one kind that the host can reach, each once. */
export function exposed({ imports, exports }: ModuleInterface, kind: ExternalKind): Item[] {
  const items = [...exports, ...imports].filter((item) => item.kind === kind);
  return [...new Map(items.map((item) => [item.index, item])).values()];
}

export const holdsFunctions = (type: ValType, { types }: Pick<ModuleInterface, "types">): boolean =>
  type.kind === "ref" && (type.heap === HEAP.func || Boolean(types[type.heap]));

/** What the constructors of `WebAssembly` call the type, if they take it. */
export function hostTypeName(type: ValType): string | undefined {
  if (type.kind !== "ref") return type.kind === "v128" ? undefined : type.kind;
  if (!type.nullable) return undefined;
  return type.heap === HEAP.func ? "anyfunc" : type.heap === HEAP.extern ? "externref" : undefined;
}

export const canCrossToHost = ({ params, results }: FuncType): boolean =>
  [...params, ...results].every((type) =>
    type.kind === "ref" ? type.heap !== HEAP.exn : type.kind !== "v128",
  );

/** As the engine would convert a value of JavaScript. It throws what the engine would. */
export function coerce(value: unknown, { kind }: ValType): unknown {
  if (kind === "i32") return (value as number) | 0;
  if (kind === "i64") return BigInt.asIntN(64, value as bigint);
  if (kind === "f32") return Math.fround(value as number);
  return kind === "f64" ? +(value as number) : value;
}

/** In place of `instanceof`, since the host's values may come from any realm. */
export const isOfClass = (value: unknown, name: string): boolean =>
  Object.prototype.toString.call(value) === `[object ${name}]`;

/** The tag of JavaScript's exceptions, which older engines lack. */
export const JS_TAG = (WebAssembly as { JSTag?: WebAssembly.Tag }).JSTag;

export const sharingRefusal = (kind: string): string => `it shares a ${kind} with another module`;

function importObjection(
  shape: ModuleInterface,
  { module, name, kind, index, type }: ModuleInterface["imports"][0],
): string | undefined {
  if (module.startsWith("wasm:")) return `it imports ${module}, which the engine serves unseen`;
  const first = shape.imports.find((each) => each.module === module && each.name === name)!;
  if (first.index !== index && (kind !== "function" || first.type !== type))
    return `it imports ${module}.${name} twice`;
  const isExpressible =
    kind === "function"
      ? canCrossToHost(shape.types[type!]!)
      : kind === "tag"
        ? shape.types[type!]!.params.every(hostTypeName)
        : kind === "memory" || hostTypeName((kind === "table" ? shape.tables : shape.globals)[index].type);
  return isExpressible ? undefined : `JavaScript cannot express the type of its import ${module}.${name}`;
}

/** The reason why this module cannot be recorded, if there is one. */
export function objectionToRecording(module: WasmModule, shape: ModuleInterface): string | undefined {
  if (module.exports.some(({ name }) => name.startsWith("whamm:"))) return "it is instrumented already";
  for (const { index } of exposed(shape, "memory")) {
    if (module.memories[index].shared) return "its memory is shared, so other threads may write it";
    if (module.memories[index].pageSize !== PAGE_SIZE) return "its memory has pages of a custom size";
  }
  const leaksFunctions = [
    ...exposed(shape, "global").map(({ index }) => shape.globals[index].type),
    ...exposed(shape, "tag").flatMap(({ type }) => shape.types[type!]!.params),
  ].some((type) => holdsFunctions(type, shape));
  if (leaksFunctions) return "it hands over functions through a global or an exception";
  return shape.imports.map((item) => importObjection(shape, item)).find(Boolean);
}
