// Memory, locals, operands and globals of a stopped program, as places that hold values.
import { fail } from "../../diagnostics/diagnostic.js";
import { decodeText } from "../../host/text.js";
import { bytesOf, overlapsOf, type Slot } from "../../symbols/dwarf/location.js";
import { bare, isSigned, type SourceType } from "../../symbols/dwarf/types.js";
import type { ValType } from "../../wasm/types.js";
import { entriesOf } from "../code/layout.js";
import type { Raw } from "../code/transfer.js";
import type { Frame } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";
import { PLAIN } from "./number-types.js";
import { datumIn, hex, sliceOf, type Datum, type Storage, type Value } from "./value.js";
import { littleEndian } from "../../wasm/reader.js";

/** A live view. */
export function bytesAt({ memory }: Machine, address: bigint, length: number): Uint8Array {
  if (!(address >= 0n && Number(address) + length <= memory.length)) {
    const what = length > 1 ? `the ${length} bytes at ${hex(address)} are` : `${hex(address)} is`;
    fail(
      `${what} not in the memory`,
      memory.length > 0 ? `it ends at ${hex(memory.length)}` : "the module has none",
    );
  }
  return memory.subarray(Number(address), Number(address) + length);
}

/** Up to the next zero byte, or to the end of the memory. */
export function textAt(machine: Machine, address: bigint): { text: string; length: number } {
  bytesAt(machine, address, 1);
  const rest = machine.memory.subarray(Number(address));
  const end = rest.indexOf(0);
  const bytes = rest.slice(0, end < 0 ? undefined : end);
  return { text: decodeText(bytes), length: bytes.length };
}

export function memoryStorage(machine: Machine, address: bigint, isInFrame = false): Storage {
  const read = (offset: number, length: number): Uint8Array =>
    bytesAt(machine, Number.isFinite(offset) ? address + BigInt(offset) : -1n, length);
  const write = (offset: number, bytes: Uint8Array): void => {
    read(offset, bytes.length).set(bytes);
    machine.edits++;
  };
  return { address, isInFrame, read, write };
}

export const datumAt = (machine: Machine, address: bigint, type: SourceType): Datum =>
  datumIn(memoryStorage(machine, address), type);

/** Something that holds one Wasm value. */
export interface Cell {
  readonly type: ValType;
  readonly slot?: Slot;
  get(): Raw;
  set?(raw: Raw): void;
}

/** Bottom first. In an outer frame, the call has taken its arguments. */
export function operandTypes({ layout, index, operands }: Frame): ValType[] {
  return entriesOf(layout.stacks[index]!)
    .slice(0, operands.length)
    .map(({ type }) => type);
}

export function cellOf(machine: Machine, frame: Frame | undefined, slot: Slot): Cell | undefined {
  const { space, index } = slot;
  if (space === "global") {
    const global = machine.build.app.module.globals[index];
    const set = (raw: Raw): void => {
      if (!global.mutable) fail(`global${index} is immutable`);
      machine.writeGlobal(index, raw);
      machine.edits++;
    };
    return global && { type: global.type, slot, get: () => machine.readGlobal(index), set };
  }
  const type = frame && (space === "local" ? frame.layout.locals : operandTypes(frame))[index];
  const values = (): Raw[] => (space === "local" ? frame!.locals : frame!.operands);
  const set = (raw: Raw): void => {
    values()[index] = raw;
    machine.edits++;
  };
  return type && index in values() ? { type, slot, get: () => values()[index], set } : undefined;
}

export const plainType = ({ kind }: ValType): SourceType => PLAIN[kind];

export function bytesOfRaw(type: ValType, raw: Raw): Uint8Array {
  if (type.kind !== "v128") return bytesOf(BigInt(raw as bigint), PLAIN[type.kind].size);
  return Uint8Array.from((raw as bigint[]).flatMap((half) => [...bytesOf(half, 8)]));
}

export function rawOfBytes({ kind }: ValType, bytes: Uint8Array): Raw {
  const word = (at: number): bigint => BigInt.asIntN(64, littleEndian(bytes.subarray(at, at + 8)));
  if (kind === "v128") return [word(0), word(8)];
  return kind.endsWith("64") ? word(0) : Number(BigInt.asIntN(32, word(0)));
}

/** A narrow variable of the type `held` fills its cell as a cast does. */
export function cellStorage({ type, slot, get, set }: Cell, held?: SourceType): Storage {
  const read: Storage["read"] = (offset, length) => sliceOf(bytesOfRaw(type, get()), offset, length);
  const write = (offset: number, part: Uint8Array): void => {
    const [bytes, kind] = [bytesOfRaw(type, get()), held && bare(held).kind];
    if (kind === "base" || kind === "enum") bytes.fill(isSigned(bare(held!)) && part.at(-1)! > 127 ? 255 : 0);
    bytes.set(part, offset);
    set!(rawOfBytes(type, bytes));
  };
  return { slot, read, write: set && write };
}

export function valueInCell(cell: Cell): Value {
  const { type, slot, get, set } = cell;
  if (type.kind === "ref") return { kind: "reference", type, raw: get(), set, slot };
  return datumIn(cellStorage(cell), plainType(type));
}

export const valueOfRaw = (type: ValType, raw: Raw): Value => valueInCell({ type, get: () => raw });

/** A value whose parts lie in several places, one after the other. */
export function joinedStorage(
  pieces: readonly { readonly storage: Storage; readonly size: number }[],
): Storage {
  const read = (offset: number, length: number): Uint8Array | undefined => {
    const parts = overlapsOf(pieces, offset, length)?.map(({ storage, at, size }) => storage.read(at, size));
    return parts?.every((part) => part !== undefined) ? Buffer.concat(parts) : undefined;
  };
  const write = (offset: number, bytes: Uint8Array): void => {
    const parts = overlapsOf(pieces, offset, bytes.length);
    if (!parts?.every(({ storage }) => storage.write))
      fail("this cannot be set: the optimiser has made it a constant");
    for (const { storage, at, size, done } of parts) storage.write!(at, bytes.subarray(done, done + size));
  };
  return { read, write };
}
