// DWARF's expressions: programs for a stack machine that say where a value lies.
import { littleEndian, type Unit } from "../lines/debug-info.js";
import { DwarfReader, unlessDamaged } from "../lines/dwarf.js";

/** Operands count from the bottom of the stack. */
export interface Slot {
  readonly space: "local" | "global" | "operand";
  readonly index: number;
}

export type Location =
  | { readonly kind: "memory"; readonly address: bigint }
  | { readonly kind: "slot"; readonly slot: Slot }
  | { readonly kind: "bytes"; readonly bytes: Uint8Array }
  | { readonly kind: "nowhere" };

/** Without a size, it is the whole value. */
export type Piece = Location & { readonly size?: number };

/** Each gives undefined for what cannot be known. */
export interface Surroundings {
  slot(slot: Slot): { readonly bits: bigint; readonly size: number } | undefined;
  frameBase(): bigint | undefined;
  load(address: bigint, size: number): bigint | undefined;
}

export const OPERATION = {
  address: 0x03,
  frameOffset: 0x91,
  stackValue: 0x9f,
  addressIndex: 0xa1,
  wasmLocation: 0xed,
} as const;
const [FIRST_CONSTANT, LAST_CONSTANT, FIRST_LITERAL, LAST_LITERAL] = [0x08, 0x0f, 0x30, 0x4f];
const SPACES = ["local", "global", "operand", "global"] as const;
const FIXED_GLOBAL = 3;
const MOST_STEPS = 2000;
const NOWHERE: Location = { kind: "nowhere" };

type Binary = (
  left: bigint,
  right: bigint,
  signed: (value: bigint) => bigint,
) => bigint | boolean | undefined;
const shift = (count: bigint): bigint => (count > 128n ? 128n : count);
const BINARY: Partial<Record<number, Binary>> = {
  0x1a: (left, right) => left & right,
  0x1b: (left, right, signed) => (right === 0n ? undefined : signed(left) / signed(right)),
  0x1c: (left, right) => left - right,
  // LLVM writes this for the signed remainder too, and the two agree only on these.
  0x1d: (left, right, signed) => (signed(right) > 0n && signed(left) >= 0n ? left % right : undefined),
  0x1e: (left, right) => left * right,
  0x21: (left, right) => left | right,
  0x22: (left, right) => left + right,
  0x24: (left, right) => left << shift(right),
  0x25: (left, right) => left >> shift(right),
  0x26: (left, right, signed) => signed(left) >> shift(right),
  0x27: (left, right) => left ^ right,
  0x29: (left, right) => left === right,
  0x2a: (left, right, signed) => signed(left) >= signed(right),
  0x2b: (left, right, signed) => signed(left) > signed(right),
  0x2c: (left, right, signed) => signed(left) <= signed(right),
  0x2d: (left, right, signed) => signed(left) < signed(right),
  0x2e: (left, right) => left !== right,
};

export function bytesOf(bits: bigint, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let at = 0, word = 0; at < size; at++, word >>>= 8) {
    if (at % 4 === 0) word = Number(BigInt.asUintN(32, bits >> BigInt(8 * at)));
    bytes[at] = word;
  }
  return bytes;
}

export function readSlot(reader: DwarfReader): Slot {
  const kind = reader.byte();
  const space = SPACES[kind] ?? reader.malformed("unknown space");
  return { space, index: kind === FIXED_GLOBAL ? reader.fixed(4) : reader.unsigned() };
}

class Evaluation {
  private readonly pieces: Piece[] = [];
  /** What the operations of the current piece have said in place of an address. */
  private said?: Location;
  /** Set while the stack holds nothing but a slot's value. */
  private slot?: Slot;
  /** The bytes of a number on the stack. LLVM counts on as many as the value has. */
  private width: number;

  constructor(
    private readonly reader: DwarfReader,
    private readonly addresses: Pick<Unit, "addressAt"> & { readonly size: number },
    private readonly surroundings: Surroundings,
    private readonly stack: (bigint | undefined)[],
    size: number,
  ) {
    this.width = Math.max(addresses.size, Math.min(size, 8));
  }

  private readonly signed = (value: bigint): bigint => BigInt.asIntN(8 * this.width, value);

  private push(value: bigint | boolean | undefined): void {
    this.stack.push(value === undefined ? value : BigInt.asUintN(8 * this.width, BigInt(value)));
  }

  private pop(): bigint | undefined {
    return this.stack.length > 0 ? this.stack.pop() : this.reader.malformed("empty stack");
  }

  private apply(change: (value: bigint) => bigint | undefined): void {
    const value = this.pop();
    this.push(value === undefined ? value : change(value));
  }

  private addressOf(value: bigint): bigint {
    return BigInt.asUintN(8 * this.addresses.size, value);
  }

  /** Linkers give a dropped variable the address -1 or -2, or else 0. Beside a base, 0 is an offset. */
  private pushAddress(address: number): void {
    const isDropped = address >= 256 ** this.addresses.size - 2 || (address === 0 && this.stack.length === 0);
    this.push(isDropped ? undefined : BigInt(address));
  }

  private endPiece(size?: number): void {
    const top = this.stack.at(-1);
    const inMemory: Location = top === undefined ? NOWHERE : { kind: "memory", address: this.addressOf(top) };
    this.pieces.push({ ...(this.said ?? inMemory), size });
    [this.said, this.stack.length] = [undefined, 0];
  }

  private asValue(slot?: Slot): Location {
    const top = this.pop();
    if (top === undefined) return NOWHERE;
    return slot ? { kind: "slot", slot } : { kind: "bytes", bytes: bytesOf(top, this.width) };
  }

  private step(code: number, slot?: Slot): unknown {
    const { reader, stack, surroundings, addresses } = this;
    const load = (size: number): void => this.apply((at) => surroundings.load(this.addressOf(at), size));
    const jump = (isTaken: boolean): void => {
      const distance = Number(BigInt.asIntN(16, littleEndian(reader.take(2))));
      if (isTaken && (reader.at += distance) < 0) reader.malformed("a jump out of the expression");
    };
    if (code >= FIRST_LITERAL && code <= LAST_LITERAL) return this.push(BigInt(code - FIRST_LITERAL));
    if (code >= FIRST_CONSTANT && code <= LAST_CONSTANT) {
      const bytes = reader.take(1 << ((code - FIRST_CONSTANT) >> 1));
      return this.push(code & 1 ? BigInt.asIntN(8 * bytes.length, littleEndian(bytes)) : littleEndian(bytes));
    }
    if (BINARY[code]) {
      const [right, left] = [this.pop(), this.pop()];
      return this.push(
        left === undefined || right === undefined ? undefined : BINARY[code](left, right, this.signed),
      );
    }
    switch (code) {
      case OPERATION.address:
        return this.pushAddress(reader.fixed(addresses.size));
      case OPERATION.addressIndex:
        return this.pushAddress(addresses.addressAt(reader.unsigned()));
      case 0x06: // deref
        return load(addresses.size);
      case 0x94: // deref_size
        return load(reader.byte());
      case 0x10: // constu
      case 0x11: // consts
        return this.push(reader.big(code === 0x11));
      case 0x12: // dup
        return stack.push(stack.at(-1));
      case 0x13: // drop
        return this.pop();
      case 0x14: // over
        return stack.push(stack.at(-2));
      case 0x15: // pick
        return stack.push(stack.at(-1 - reader.byte()));
      case 0x16: // swap
        return stack.push(this.pop(), this.pop());
      case 0x1f: // neg
        return this.apply((value) => -value);
      case 0x20: // not
        return this.apply((value) => ~value);
      case 0x23: // plus_uconst
        this.push(reader.big(false));
        return this.step(0x22);
      case 0x28: // bra
        return jump((this.pop() ?? reader.malformed("unknown condition")) !== 0n);
      case 0x2f: // skip
        return jump(true);
      case OPERATION.frameOffset:
        this.push(surroundings.frameBase());
        this.push(reader.big(true));
        return this.step(0x22);
      case 0x93: // piece
        return this.endPiece(Number(reader.big(false)));
      case 0x9e: // implicit_value
        return (this.said = { kind: "bytes", bytes: reader.sized() });
      case OPERATION.stackValue:
        return (this.said = this.asValue(slot));
      case OPERATION.wasmLocation: {
        const named = readSlot(reader);
        const value = surroundings.slot(named);
        this.width = Math.max(this.width, value?.size ?? 0);
        if (stack.length === 0) this.slot = named;
        return this.push(value?.bits);
      }
      default:
        return reader.malformed("unknown operation");
    }
  }

  run(): Piece[] {
    for (let steps = 0; !this.reader.done; steps++) {
      if (steps === MOST_STEPS) this.reader.malformed("endless expression");
      const { slot } = this;
      this.slot = undefined;
      this.step(this.reader.byte(), slot);
    }
    if (this.pieces.length === 0) this.endPiece();
    return this.pieces;
  }
}

/** Where a value of `size` bytes lies. What is damaged, or not understood, lies nowhere. */
export function locate(
  expression: Uint8Array,
  addresses: Unit | number,
  surroundings: Surroundings,
  size: number,
  stack: readonly bigint[] = [],
): Piece[] {
  const reader = new DwarfReader(expression);
  const table =
    typeof addresses === "number"
      ? { size: addresses, addressAt: () => reader.malformed("no addresses") }
      : {
          size: addresses.encoding.addressSize === 8 ? 8 : 4,
          addressAt: (at: number) => addresses.addressAt(at),
        };
  return (
    unlessDamaged(() => new Evaluation(reader, table, surroundings, [...stack], size).run()) ?? [NOWHERE]
  );
}
