import { fail } from "../diagnostics/diagnostic.js";
import { isNumberName, type NumberName } from "../state/type-text.js";
import { decodeText } from "./text.js";

/** A number of the probe language as JavaScript holds it. */
export type NumberOf<Name extends NumberName> = Name extends "u64" | "i64" ? bigint : number;

/** A negative number is taken for an address that came as an `i32`. */
export type Address = number | bigint;

const ACCESSORS = {
  u8: "Uint8",
  i8: "Int8",
  u16: "Uint16",
  i16: "Int16",
  u32: "Uint32",
  i32: "Int32",
  u64: "BigUint64",
  i64: "BigInt64",
  f32: "Float32",
  f64: "Float64",
} as const;

function accessorOf(type: NumberName): (typeof ACCESSORS)[NumberName] {
  return isNumberName(type)
    ? ACCESSORS[type]
    : fail(`\`${type}\` is not a type of number`, `use one of ${Object.keys(ACCESSORS).join(", ")}`);
}

const offsetOf = (address: Address): number =>
  typeof address === "number" && address < 0 ? address >>> 0 : Number(address);

/** The application's memory. It stays valid when the memory grows. Access out of bounds throws a `RangeError`. */
export class AppMemory {
  private lastView?: DataView;

  constructor(private readonly memory: () => WebAssembly.Memory) {}

  private get view(): DataView {
    const { buffer } = this.memory();
    if (this.lastView?.buffer !== buffer) this.lastView = new DataView(buffer);
    return this.lastView;
  }

  /** In bytes. */
  get size(): number {
    return this.view.byteLength;
  }

  load<Name extends NumberName>(type: Name, address: Address): NumberOf<Name> {
    return this.view[`get${accessorOf(type)}`](offsetOf(address), true) as NumberOf<Name>;
  }

  store<Name extends NumberName>(type: Name, address: Address, value: NumberOf<Name>): void {
    this.view[`set${accessorOf(type)}`](offsetOf(address), value as never, true);
  }

  /** A view, not a copy. It lasts until the memory grows. */
  bytes(address: Address, length: number | bigint): Uint8Array {
    return new Uint8Array(this.view.buffer, offsetOf(address), Number(length));
  }

  /** UTF-8 of this length. */
  text(address: Address, length: number | bigint): string {
    // Browsers do not decode shared memory in place.
    return decodeText(this.bytes(address, length).slice());
  }

  /** UTF-8 up to the next zero byte, or to the end of the memory. */
  cstr(address: Address): string {
    const rest = new Uint8Array(this.view.buffer, offsetOf(address));
    const end = rest.indexOf(0);
    return this.text(address, end < 0 ? rest.length : end);
  }
}
