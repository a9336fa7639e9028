// The entries of a module's sections, and how each is read.
import { readConstExpression, skipInstruction, type ConstExpression } from "./instruction.js";
import { OP } from "./opcodes/index.js";
import { Reader } from "./reader.js";
import { HEAP, readValType, refType, type FuncType, type ValType } from "./types.js";

export interface Field {
  readonly type: ValType;
  readonly mutable: boolean;
}

export type DefinedType = (
  ({ form: "func" } & FuncType) | { form: "struct" | "array"; fields: readonly Field[] }
) & {
  /** Present if the type is declared with `sub`. */
  readonly sub?: { readonly final: boolean; readonly parents: readonly number[] };
};

export interface Limits {
  readonly initial: number;
  readonly maximum?: bigint;
  readonly wide: boolean;
  readonly shared: boolean;
  readonly pageSize: number;
  readonly bytes: Uint8Array;
}

export interface Table {
  readonly type: ValType;
  readonly limits: Limits;
  readonly init?: ConstExpression;
}

export interface Global extends Field {
  readonly init?: ConstExpression;
}

export const EXTERNAL_KINDS = ["function", "table", "memory", "global", "tag"] as const;
export type ExternalKind = (typeof EXTERNAL_KINDS)[number];

export interface Export {
  readonly name: string;
  readonly kind: ExternalKind;
  readonly index: number;
}

export interface Element {
  readonly mode: "active" | "passive" | "declared";
  readonly table: number;
  readonly offset?: ConstExpression;
  readonly type: ValType;
  /** Function indices, or expressions. */
  readonly items: readonly number[] | readonly ConstExpression[];
}

export interface Data {
  readonly memory: number;
  /** Absent from a passive segment. */
  readonly offset?: ConstExpression;
  readonly bytes: Uint8Array;
}

export const PAGE_SIZE = 65536;
export const FORM = { rec: 0x4e, subFinal: 0x4f, sub: 0x50, array: 0x5e, struct: 0x5f, func: 0x60 } as const;

export const readField = (reader: Reader): Field => ({
  type: readValType(reader),
  mutable: reader.byte() === 1,
});

function readDefinedType(reader: Reader): DefinedType {
  let form = reader.byte();
  let sub;
  if (form === FORM.sub || form === FORM.subFinal) {
    sub = { final: form === FORM.subFinal, parents: reader.vector(() => reader.unsigned()) };
    form = reader.byte();
  }
  const valTypes = (): ValType[] => reader.vector(() => readValType(reader));
  if (form === FORM.func) return { form: "func", params: valTypes(), results: valTypes(), sub };
  if (form === FORM.struct) return { form: "struct", fields: reader.vector(() => readField(reader)), sub };
  if (form === FORM.array) return { form: "array", fields: [readField(reader)], sub };
  return reader.malformed(`type form 0x${form.toString(16)} is not part of WebAssembly 3.0`);
}

export function readTypeGroup(reader: Reader): DefinedType[] {
  if (reader.peek() !== FORM.rec) return [readDefinedType(reader)];
  reader.byte();
  return reader.vector(() => readDefinedType(reader));
}

export function readLimits(reader: Reader): Limits {
  const start = reader.at;
  const flags = reader.byte();
  const initial = reader.unsigned();
  const maximum = flags & 1 ? reader.big(false) : undefined;
  const pageSize = flags & 8 ? 2 ** reader.unsigned() : PAGE_SIZE;
  const bytes = reader.bytes.subarray(start, reader.at);
  return { initial, maximum, shared: (flags & 2) !== 0, wide: (flags & 4) !== 0, pageSize, bytes };
}

export const TABLE_WITH_INIT = [0x40, 0];

export function readTable(reader: Reader): Table {
  const hasInit = reader.peek() === TABLE_WITH_INIT[0] && reader.take(TABLE_WITH_INIT.length);
  const [type, limits] = [readValType(reader), readLimits(reader)];
  return { type, limits, init: hasInit ? readConstExpression(reader) : undefined };
}

/** The index of the tag's function type. */
export function readTag(reader: Reader): number {
  reader.byte();
  return reader.unsigned();
}

export function readExternalKind(reader: Reader): ExternalKind {
  return EXTERNAL_KINDS[reader.byte()] ?? reader.malformed("unknown kind of import or export");
}

export function readExport(reader: Reader): Export {
  return { name: reader.name(), kind: readExternalKind(reader), index: reader.unsigned() };
}

export function readElement(reader: Reader): Element {
  const flags = reader.unsigned();
  const mode = flags & 1 ? (flags & 2 ? "declared" : "passive") : "active";
  const table = (flags & 3) === 2 ? reader.unsigned() : 0;
  const offset = mode === "active" ? readConstExpression(reader) : undefined;
  if (flags & 4) {
    const type = flags & 3 ? readValType(reader) : refType(HEAP.func);
    return { mode, table, offset, type, items: reader.vector(() => readConstExpression(reader)) };
  }
  if (flags & 3) reader.byte();
  return { mode, table, offset, type: refType(HEAP.func), items: reader.vector(() => reader.unsigned()) };
}

/** Go writes a hundred thousand segments, so each holds only its place, and is decoded when asked. */
class PlacedData implements Data {
  constructor(
    readonly memory: number,
    private readonly section: Uint8Array,
    private readonly offsetAt: number | undefined,
    private readonly bytesAt: number,
  ) {}

  get offset(): ConstExpression | undefined {
    return this.offsetAt === undefined
      ? undefined
      : readConstExpression(new Reader(this.section, this.offsetAt));
  }

  get bytes(): Uint8Array {
    return new Reader(this.section, this.bytesAt).sized();
  }
}

export function readData(reader: Reader): Data {
  const flags = reader.unsigned();
  const memory = flags === 2 ? reader.unsigned() : 0;
  const offsetAt = flags === 1 ? undefined : reader.at;
  while (flags !== 1 && skipInstruction(reader) !== OP.end.id);
  const data = new PlacedData(memory, reader.bytes, offsetAt, reader.at);
  reader.sized();
  return data;
}

export interface LocalGroup {
  readonly count: number;
  readonly type: ValType;
}

export function readLocalGroups(reader: Reader): LocalGroup[] {
  return reader.vector(() => ({ count: reader.unsigned(), type: readValType(reader) }));
}
