// DWARF's expressions are programs for a stack machine. Running one on terms in place of numbers gives a location.
import { littleEndian, unlessDamaged } from "../../wasm/reader.js";
import type { Unit } from "../lines/debug-info.js";
import { DwarfReader } from "../lines/dwarf.js";
import { ATTRIBUTE } from "./constants.js";
import { bytesOf, constantTerm, UNKNOWN, valueOfTerm } from "./location.js";
import type { Location, Operator, Piece, Place, Slot, Term } from "./location.js";

/** Each gives undefined for what cannot be known. */
export interface Surroundings {
  slot(slot: Slot): Term | undefined;
  frameBase(): Term | undefined;
  /** For a variable of a thread or a shared library: the global that its address counts from. */
  dataBase?(global: number): Term | undefined;
}

export const OPERATION = {
  address: 0x03,
  frameOffset: 0x91,
  stackValue: 0x9f,
  addressIndex: 0xa1,
  wasmLocation: 0xed,
  gnuAddressIndex: 0xfb,
} as const;
const [FIRST_CONSTANT, LAST_CONSTANT, FIRST_LITERAL, LAST_LITERAL] = [0x08, 0x0f, 0x30, 0x4f];
const ADDRESSES: readonly number[] = [OPERATION.address, OPERATION.addressIndex, OPERATION.gnuAddressIndex];
const SPACES = ["local", "global", "operand", "global"] as const;
const FIXED_GLOBAL = 3;
const SIGNED_ENCODINGS = [0x05, 0x06];
const MOST_STEPS = 2000;
/** Of a term, counted as a tree. Each `dup` can double that. */
const MOST_NODES = 1000;
const BINARY: Partial<Record<number, Operator>> = {
  0x1a: "and",
  0x1b: "div_s",
  0x1c: "sub",
  0x1d: "rem",
  0x1e: "mul",
  0x21: "or",
  0x22: "add",
  0x24: "shl",
  0x25: "shr_u",
  0x26: "shr_s",
  0x27: "xor",
  0x29: "eq",
  0x2a: "ge_s",
  0x2b: "gt_s",
  0x2c: "le_s",
  0x2d: "lt_s",
  0x2e: "ne",
};

/** Whether the expression starts with an address, alone or after the global that it counts from. */
export function startsWithAddress([first, space]: Uint8Array): boolean {
  return first === OPERATION.wasmLocation ? space === FIXED_GLOBAL : ADDRESSES.includes(first);
}

function nodesOf(term: Term): number {
  if (term.kind === "binary") return 1 + nodesOf(term.left) + nodesOf(term.right);
  return (
    1 + (term.kind === "load" ? nodesOf(term.address) : term.kind === "convert" ? nodesOf(term.operand) : 0)
  );
}

/** Cut, or extended with zeros. */
function resized(operand: Term, size: number): Term {
  return { kind: "convert", operand, bits: 8 * Math.min(operand.size, size), isSigned: false, size };
}

class Evaluation {
  private readonly reader: DwarfReader;
  private readonly pieces: Piece[] = [];
  /** What the operations of the current piece have said in place of an address. */
  private said?: Place;
  /** The bytes of a number on the stack. LLVM counts on as many as the value has. */
  private width: number;

  constructor(
    expression: Uint8Array,
    private readonly unit: Unit | undefined,
    private readonly addressSize: number,
    private readonly surroundings: Surroundings,
    private readonly stack: (Term | undefined)[],
    size: number,
  ) {
    this.reader = new DwarfReader(expression);
    this.width = Math.max(addressSize, Math.min(size, 8));
  }

  private push(term: Term | undefined): void {
    if (term && nodesOf(term) > MOST_NODES) this.reader.malformed("too long an expression");
    this.stack.push(term);
  }

  private pushConstant(value: bigint): void {
    this.push(constantTerm(value, this.width));
  }

  private pop(): Term | undefined {
    return this.stack.length > 0 ? this.stack.pop() : this.reader.malformed("empty stack");
  }

  private combine(operator: Operator, constant?: bigint): void {
    if (constant !== undefined) this.pushConstant(constant);
    const [right, left] = [this.pop(), this.pop()];
    this.push(left && right && { kind: "binary", operator, left, right, size: this.width });
  }

  private popAddress(): Term | undefined {
    const [operand, size] = [this.pop(), this.addressSize];
    return operand && operand.size > size ? resized(operand, size) : operand;
  }

  private load(size: number): void {
    const address = this.popAddress();
    this.push(address && { kind: "load", address, size: Math.min(size, this.width) });
  }

  /** Linkers give a dropped variable the address -1 or -2, or else 0. Beside a base, 0 is an offset. */
  private pushAddress(address: number): void {
    const isDropped = address >= 256 ** this.addressSize - 2 || (address === 0 && this.stack.length === 0);
    if (isDropped) this.push(undefined);
    else this.pushConstant(BigInt(address));
  }

  private pushSlot(): void {
    const { reader, surroundings } = this;
    const kind = reader.byte();
    const space = SPACES[kind] ?? reader.malformed("unknown space");
    const index = kind === FIXED_GLOBAL ? reader.fixed(4) : reader.unsigned();
    const isBase = kind === FIXED_GLOBAL && ADDRESSES.includes(reader.bytes[reader.at]);
    const term = isBase ? surroundings.dataBase?.(index) : surroundings.slot({ space, index });
    this.width = Math.max(this.width, term?.size ?? 0);
    this.push(term);
  }

  /** LLVM writes a cast as two conversions: to the type that the value has, and to the one that it gets. */
  private convert(offset: number): void {
    const { unit, reader } = this;
    if (offset === 0) return;
    const type = unit?.entries().get(unit.encoding.start + offset) ?? reader.malformed("no type");
    const bits = Number(
      /^DW_ATE_\w+_(\d+)$/.exec(type.name ?? "")?.[1] ?? 8 * type.number(ATTRIBUTE.byteSize)!,
    );
    if (!(bits > 0 && bits <= 128)) reader.malformed("not a number's type");
    const isSigned = SIGNED_ENCODINGS.includes(type.number(ATTRIBUTE.encoding) ?? 0);
    const size = (this.width = Math.max(this.width, bits > 64 ? 16 : bits > 32 ? 8 : 0));
    const top = this.pop();
    const operand = top?.kind === "convert" ? { ...top, size } : top;
    this.push(operand && { kind: "convert", operand, bits, isSigned, size });
  }

  private jump(isTaken: boolean): void {
    const { reader } = this;
    const distance = Number(BigInt.asIntN(16, littleEndian(reader.take(2))));
    if (isTaken && (reader.at += distance) < 0) reader.malformed("a jump out of the expression");
  }

  private popValue(): Place {
    const value = this.pop();
    if (!value) return UNKNOWN;
    if (value.kind === "slot") return { kind: "slot", slot: value.slot };
    const constant = valueOfTerm(value);
    if (constant !== undefined) return { kind: "constant", bytes: bytesOf(constant, this.width) };
    return { kind: "computed", value: value.size < this.width ? resized(value, this.width) : value };
  }

  private endPlace(): Place {
    const address = this.stack.length > 0 ? this.popAddress() : undefined;
    const place = this.said ?? (address ? { kind: "memory", address } : UNKNOWN);
    [this.said, this.stack.length] = [undefined, 0];
    return place;
  }

  private step(code: number): unknown {
    const { reader, stack } = this;
    if (code >= FIRST_LITERAL && code <= LAST_LITERAL) return this.pushConstant(BigInt(code - FIRST_LITERAL));
    if (code >= FIRST_CONSTANT && code <= LAST_CONSTANT) {
      const bytes = reader.take(1 << ((code - FIRST_CONSTANT) >> 1));
      return this.pushConstant(
        code & 1 ? BigInt.asIntN(8 * bytes.length, littleEndian(bytes)) : littleEndian(bytes),
      );
    }
    if (BINARY[code]) return this.combine(BINARY[code]);
    switch (code) {
      case OPERATION.address:
        return this.pushAddress(reader.fixed(this.addressSize));
      case OPERATION.addressIndex:
      case OPERATION.gnuAddressIndex:
        return this.pushAddress(this.unit?.addressAt(reader.unsigned()) ?? reader.malformed("no addresses"));
      case 0x06: // deref
        return this.load(this.addressSize);
      case 0x94: // deref_size
        return this.load(reader.byte());
      case 0x10: // constu
      case 0x11: // consts
        return this.pushConstant(reader.big(code === 0x11));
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
        return this.combine("mul", -1n);
      case 0x20: // not
        return this.combine("xor", -1n);
      case 0x23: // plus_uconst
        return this.combine("add", reader.big(false));
      case 0x28: {
        // bra, which no compiler for Wasm writes with a condition that only a run can tell
        const condition = this.pop();
        return this.jump(
          ((condition && valueOfTerm(condition)) ?? reader.malformed("unknown condition")) !== 0n,
        );
      }
      case 0x2f: // skip
        return this.jump(true);
      case OPERATION.frameOffset:
        this.push(this.surroundings.frameBase());
        return this.combine("add", reader.big(true));
      case 0x93: // piece
        return this.pieces.push({ ...this.endPlace(), size: Number(reader.big(false)) });
      case 0x9e: // implicit_value
        return (this.said = { kind: "constant", bytes: reader.sized() });
      case OPERATION.stackValue:
        return (this.said = this.popValue());
      case 0xa8: // convert
        return this.convert(reader.unsigned());
      case OPERATION.wasmLocation:
        return this.pushSlot();
      default:
        return reader.malformed("unknown operation");
    }
  }

  run(): Location {
    for (let steps = 0; !this.reader.done; steps++) {
      if (steps === MOST_STEPS) this.reader.malformed("endless expression");
      this.step(this.reader.byte());
    }
    return this.pieces.length > 0 ? { kind: "pieces", pieces: this.pieces } : this.endPlace();
  }
}

export const addressSizeOf = ({ encoding }: Unit): number => (encoding.addressSize === 8 ? 8 : 4);

/** Where a value of `size` bytes lies. What is damaged, or not understood, is unknown. */
export function locate(
  expression: Uint8Array,
  unit: Unit,
  surroundings: Surroundings,
  size: number,
): Location {
  const evaluation = new Evaluation(expression, unit, addressSizeOf(unit), surroundings, [], size);
  return unlessDamaged(() => evaluation.run()) ?? UNKNOWN;
}

/** Where a virtual base lies, given the expression in its `offset` and the address of the whole object. */
export function locateBase(expression: Uint8Array, owner: Term): Location {
  const nothing = { slot: () => undefined, frameBase: () => undefined };
  const evaluation = new Evaluation(expression, undefined, owner.size, nothing, [owner], 0);
  return unlessDamaged(() => evaluation.run()) ?? UNKNOWN;
}
