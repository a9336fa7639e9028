// Builds the state image: the static contents of whamm_core's memory. It holds variables, strings, and what the report
// needs to find them.
import type { Span } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import type { Constant } from "../events/place.js";
import {
  bitsOf,
  isFloat,
  isInteger,
  isMap,
  isSigned,
  leavesOf,
  typeText,
  type MapType,
  type Scalar,
  type Type,
} from "../events/types.js";
import * as abi from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import { MetadataWriter } from "../../state/metadata-writer.js";
import { identityOf } from "../script/identity.js";
import { shapeOf } from "../script/shape.js";
import { Writer } from "../../wasm/writer.js";
import type { MemoryContents } from "../link/output.js";
import { AddressSpace, bytesOf } from "./address-space.js";
import { DeferredCounterWriter, type Term } from "./deferred-counters.js";

/** One entry for each scalar of a type. A missing one is zero. */
type Initial = readonly (Constant | undefined)[];

export interface Column {
  readonly name: string;
  readonly type: Type;
  readonly probe?: string;
  /** Of its name in its declaration. */
  readonly span?: Span;
  /** One of the `ROW_` kinds. */
  readonly kind: number;
  readonly factor?: bigint;
  readonly initial?: Initial;
}

export interface StateImageTables {
  readonly functionNames?: readonly string[];
  /** For each table, the fid in each slot, or -1. */
  readonly shadowTables?: readonly (readonly number[])[];
}

const LANE = { counters: 0, zeroedSlots: 1, otherSlots: 2 };
const utf8 = new TextEncoder();

const sizeOf = (type: Type): number => layoutOf(leavesOf(type)).size;
const isZeros = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0);

export function emptyMap(type: MapType): Uint8Array {
  return bytesOf(abi.MAP_SIZE, (view) => {
    view.setUint16(abi.MAP_KEY_SIZE, sizeOf(type.key), true);
    view.setUint16(abi.MAP_STRIDE, abi.ENTRY_KEY + sizeOf(type.key) + sizeOf(type.value), true);
  });
}

export class StateImage {
  private readonly space: AddressSpace;
  private readonly texts = new Map([["", 0]]);
  private readonly interned = new Set<number>();
  private readonly areas = new Map<string, number>();
  private readonly blobs = new Map<Uint8Array, number>();
  private readonly variables = new Map<string, number>();
  private readonly initials = new Map<string, number>();
  private readonly maps: [address: number, shape: number][] = [];
  private readonly columnRecords = new Writer();
  private readonly columns: { lane: number; hasAddress: boolean }[] = [];
  private readonly scriptRows: (readonly [column: number, address: number])[] = [];
  private readonly rows = new MetadataWriter();
  readonly deferredCounters = new DeferredCounterWriter();
  /** Whether the variable that is declared there only grows. It must be set ahead of the first column. */
  isCounter: (declaration: Span) => boolean = () => false;
  /** A function's name is stored only if it has a row. */
  private nextFunction?: { fid: number; fname: string };

  /** `base` is the first free address after the core's own data. */
  constructor(base: number) {
    this.space = new AddressSpace(base);
  }

  /** Zeroed and 8-aligned. As a rule, consecutive calls give adjacent addresses. */
  allocate(size: number): number {
    return this.space.allocate(size);
  }

  /** Zeroed storage that all who give this name share. */
  shared(name: string, size: number): number {
    return entryOf(this.areas, name, () => this.allocate(size));
  }

  /** Storage for one variable. For a map it is the map itself, and maps get their ids in this order. */
  slot(type: Type, initial: Initial): number {
    if (isMap(type)) return this.map(type);
    if (!initial.some((leaf) => leaf || typeof leaf === "number")) return this.allocate(sizeOf(type));
    const bytes = this.encode(type, initial);
    return isZeros(bytes) ? this.allocate(bytes.length) : this.space.store(bytes);
  }

  private map(type: MapType): number {
    const address = this.space.store(emptyMap(type));
    this.maps.push([address, this.text(shapeOf(type))]);
    return address;
  }

  string(text: string): number {
    // A lone surrogate is stored as U+FFFD, and equal bytes must have one address.
    const address = this.text(text.replace(/\p{Surrogate}/gu, "\ufffd"));
    if (address !== 0) this.interned.add(address);
    return address;
  }

  /** A string that scripts never see, so that the core need not know of it. */
  private text(text: string): number {
    return entryOf(this.texts, text, () => {
      const content = utf8.encode(text);
      const bytes = bytesOf(abi.STRING_BYTES + content.length, (view) =>
        view.setUint32(0, content.length, true),
      );
      bytes.set(content, abi.STRING_BYTES);
      return this.space.store(bytes, 4);
    });
  }

  blob(bytes: Uint8Array): number {
    return entryOf(this.blobs, bytes, () => this.space.store(bytes));
  }

  private encode(type: Type, values: Initial): Uint8Array {
    const leaves = leavesOf(type);
    const { offsets, size } = layoutOf(leaves);
    return bytesOf(size, (view) =>
      leaves.forEach((leaf, at) => this.encodeScalar(view, offsets[at], leaf, values[at] ?? 0n)),
    );
  }

  private encodeScalar(view: DataView, offset: number, type: Scalar, value: Constant): void {
    if (typeof value === "string") return view.setUint32(offset, this.string(value), true);
    // The bits of a NaN.
    if (value instanceof Uint8Array && isFloat(type))
      return value.forEach((byte, at) => view.setUint8(offset + at, byte));
    if (value instanceof Uint8Array) return view.setUint32(offset, this.blob(value), true);
    if (type === "f32") return view.setFloat32(offset, Number(value), true);
    if (type === "f64") return view.setFloat64(offset, Number(value), true);
    if (bitsOf(type) === 64) return view.setBigUint64(offset, BigInt(value), true);
    const wrap = isInteger(type) && isSigned(type) ? BigInt.asIntN : BigInt.asUintN;
    view.setUint32(offset, Number(wrap(bitsOf(type), BigInt(value))), true);
  }

  private variable({ name, type, probe = "", span }: Column): number {
    const script = span ? identityOf(span.source) : "";
    const declared = span?.source.text.slice(span.start, span.end) ?? name;
    return entryOf(this.variables, `${script} ${name} ${typeText(type)} ${probe}`, () => {
      const record = bytesOf(abi.VARIABLE_SIZE, (view) => {
        view.setUint32(abi.VARIABLE_NAME, this.text(name), true);
        view.setUint32(abi.VARIABLE_TYPE, this.text(typeText(type)), true);
        view.setUint32(abi.VARIABLE_PROBE, this.text(probe), true);
        view.setUint32(abi.VARIABLE_SCRIPT, this.text(script), true);
        view.setUint32(abi.VARIABLE_DECLARED_AS, this.text(declared === name ? "" : declared), true);
        view.setUint32(abi.VARIABLE_SHAPE, this.text(shapeOf(type)), true);
        view.setUint16(abi.VARIABLE_VALUE_SIZE, sizeOf(type), true);
        view.setUint16(abi.VARIABLE_BITS, bitsOf(leavesOf(type)[0]), true);
      });
      return this.space.store(record, 4);
    });
  }

  column(column: Column): number {
    const { type, span, kind, factor = 1n } = column;
    const bytes = this.encode(type, isMap(type) ? [] : (column.initial ?? []));
    const initial = isZeros(bytes) ? 0 : entryOf(this.initials, bytes.join(), () => this.space.store(bytes));
    const slotLane = initial === 0 && !isMap(type) ? LANE.zeroedSlots : LANE.otherSlots;
    const lane = kind === abi.ROW_SLOT ? slotLane : LANE.counters;
    const record = bytesOf(abi.COLUMN_SIZE, (view) => {
      view.setUint32(abi.COLUMN_VARIABLE, this.variable(column), true);
      view.setUint32(abi.COLUMN_INITIAL, initial, true);
      view.setBigInt64(abi.COLUMN_FACTOR, factor, true);
      view.setUint8(abi.COLUMN_KIND, kind);
      view.setUint8(abi.COLUMN_LANE, lane);
      view.setUint8(abi.COLUMN_IS_COUNTER, Number(span !== undefined && this.isCounter(span)));
    });
    this.columnRecords.bytes(record);
    return this.columns.push({ lane, hasAddress: kind !== abi.ROW_CONSTANT }) - 1;
  }

  /** The rows that follow belong to this function. Without a name they show `#fid`. */
  beginFunction(fid: number, fname: string): void {
    this.nextFunction = { fid, fname };
  }

  row(column: number, pc: number, address: number, source?: { file: string; line: number }): void {
    if (this.nextFunction) {
      this.rows.beginGroup(this.nextFunction.fid, this.text(this.nextFunction.fname));
      this.nextFunction = undefined;
    }
    const { lane, hasAddress } = this.columns[column];
    this.rows.row(
      column,
      lane,
      pc,
      hasAddress ? address : undefined,
      source && this.text(source.file),
      source?.line,
    );
  }

  /** These come after all rows of sites. */
  scriptRow(column: number, address: number): void {
    this.scriptRows.push([column, address]);
  }

  /** A target of deferred counters: the i64 at this address. The core's `reset` zeroes it. */
  sumTarget(address: number): number {
    return this.deferredCounters.target(address, () => address);
  }

  /** A target of deferred counters: the integer at this key, which is inserted once a counter has moved. */
  keyTarget(map: number, mapType: MapType, key: readonly Constant[]): number {
    const bytes = this.encode(mapType.key, key);
    return this.deferredCounters.target(`${map} ${bytes.join()}`, () => {
      const record = bytesOf(abi.TARGET_KEY + bytes.length, (view) => {
        view.setUint32(abi.TARGET_MAP, map, true);
        view.setUint32(abi.TARGET_IS_WIDE, Number(bitsOf(leavesOf(mapType.value)[0]) === 64), true);
      });
      record.set(bytes, abi.TARGET_KEY);
      return this.space.store(record) + abi.TARGET_IS_KEY;
    });
  }

  /** The core's `settle` adds to each target its factor times the growth of this i64 counter. */
  deferCounter(counter: number, terms: readonly Term[]): void {
    this.deferredCounters.add(counter, terms);
  }

  private shadow(fids: readonly number[]): [slots: number, length: number] {
    const known = fids.slice(0, fids.findLastIndex((fid) => fid >= 0) + 1);
    return [this.space.words(known.map((fid) => fid + 1)), known.length];
  }

  /** The heap starts at `end`. */
  finish({ functionNames = [], shadowTables = [] }: StateImageTables = {}): MemoryContents {
    const { space, deferredCounters } = this;
    this.beginFunction(-1, "");
    for (const [column, address] of this.scriptRows) this.row(column, 0, address);
    const metadata = this.rows.finish(space.store(this.columnRecords.finish(), 4));
    const header = bytesOf(abi.HEADER_SIZE, (view) => {
      const set = (field: number, value: number): void => view.setUint32(field, value, true);
      set(abi.VERSION_FIELD, abi.STATE_IMAGE_VERSION);
      set(abi.METADATA_FIELD, space.store(metadata, 4));
      set(abi.METADATA_LENGTH_FIELD, metadata.length);
      set(
        abi.FUNCTION_NAMES_FIELD,
        space.table(functionNames.map((name, fid) => this.string(name || `#${fid}`))),
      );
      set(abi.STRINGS_FIELD, space.table([...this.interned]));
      set(abi.MAPS_FIELD, space.table(this.maps));
      set(abi.SHADOW_TABLES_FIELD, space.table(shadowTables.map((fids) => this.shadow(fids))));
      if (deferredCounters.count > 0) {
        set(abi.TARGETS_FIELD, space.table(deferredCounters.targets));
        set(abi.DEFERRED_COUNTERS_FIELD, space.store(deferredCounters.finish(), 4));
        set(abi.DEFERRED_CELLS_FIELD, space.allocate(8 * deferredCounters.count));
      }
      set(abi.HEAP_FIELD, space.end);
    });
    return { segments: [{ address: abi.HEADER_ADDRESS, bytes: header }, ...space.segments], end: space.end };
  }
}
