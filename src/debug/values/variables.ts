// From a variable of the source to its value in a frame. What cannot be known for sure lies nowhere.
import { ATTRIBUTE } from "../../symbols/dwarf/constants.js";
import { bytesOf, locate, type Piece, type Slot, type Surroundings } from "../../symbols/dwarf/expression.js";
import { locationsOf, type LocatedRange } from "../../symbols/dwarf/ranges.js";
import type { Scope } from "../../symbols/dwarf/scopes.js";
import { bare, sizeOf, type SourceType } from "../../symbols/dwarf/types.js";
import { isStatic, staysInMemory, variablesAt } from "../../symbols/dwarf/variables.js";
import { littleEndian, type Entry } from "../../symbols/lines/debug-info.js";
import type { Frame } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";
import type { Symbols } from "../symbols.js";
import { firstWrite, holdsSince } from "./local-writes.js";
import { isInteger, isScalar, isSigned } from "./number-types.js";
import { bytesOfRaw, cellOf, cellStorage, joinedStorage, memoryStorage, type Cell } from "./storage.js";
import { constantStorage, datumIn, NOWHERE, numberOf, tryBytes, type Datum, type Storage } from "./value.js";

const LARGEST_CONSTANT = 16;

export function loadFrom({ memory }: Machine, address: bigint, size: number): bigint | undefined {
  const start = Number(address);
  return start + size <= memory.length ? littleEndian(memory.subarray(start, start + size)) : undefined;
}

export class VariableReader {
  private readonly func?: Scope;
  /** As DWARF counts. */
  private readonly address: number = 0;

  constructor(
    private readonly symbols: Symbols,
    private readonly machine: Machine,
    private readonly frame?: Frame,
  ) {
    this.func = frame && symbols.debugInfo?.functionOf(frame.layout.code.fid);
    if (this.func) this.address = this.func.start + frame!.layout.code.pcs[frame!.index];
  }

  private placeOf(entry: Entry, attribute: number): LocatedRange | undefined {
    return locationsOf(entry, attribute).find(({ low, high }) => low <= this.address && this.address < high);
  }

  /** LLVM goes on naming a local after the optimiser has given it to another value. */
  private cell(slot: Slot, range: LocatedRange): Cell | undefined {
    const { frame, func } = this;
    const cell = cellOf(this.machine, frame, slot);
    if (cell?.type.kind === "ref") return undefined;
    if (!cell || slot.space !== "local") return cell;
    const [low, high] = [range.low - (func?.start ?? 0), range.high - (func?.start ?? 0)];
    const isParameter = slot.index < frame!.layout.code.type.params.length;
    const start = low === -Infinity && !isParameter ? firstWrite(frame!.layout, slot.index) + 1 : low;
    return holdsSince(frame!, slot.index, start, high) ? cell : undefined;
  }

  private surroundings(range: LocatedRange, isFrameBase = false): Surroundings {
    const slot: Surroundings["slot"] = (wanted) => {
      // The stack pointer is that of the innermost frame.
      if (isFrameBase && wanted.space === "global" && this.frame !== this.machine.frames.at(-1))
        return undefined;
      const cell = this.cell(wanted, range);
      const bytes = cell && bytesOfRaw(cell.type, cell.get());
      return bytes && { bits: littleEndian(bytes), size: bytes.length };
    };
    const frameBase = (): bigint | undefined => (isFrameBase ? undefined : this.frameBase());
    return { slot, frameBase, load: (address, size) => loadFrom(this.machine, address, size) };
  }

  private frameBase(): bigint | undefined {
    const range = this.func && this.placeOf(this.func.entry, ATTRIBUTE.frameBase);
    if (!range) return undefined;
    const surroundings = this.surroundings(range, true);
    const [piece] = locate(range.expression, this.func!.entry.unit, surroundings, 0);
    if (piece.kind === "slot") return surroundings.slot(piece.slot)?.bits;
    return piece.kind === "memory"
      ? piece.address
      : piece.kind === "bytes"
        ? littleEndian(piece.bytes)
        : undefined;
  }

  private pieceStorage(piece: Piece, isInFrame: boolean, type?: SourceType): Storage {
    if (piece.kind === "memory") return memoryStorage(this.machine, piece.address, isInFrame);
    if (piece.kind === "slot") return cellStorage(cellOf(this.machine, this.frame, piece.slot)!, type);
    return piece.kind === "bytes" ? constantStorage(piece.bytes) : NOWHERE;
  }

  /** Until the prologue has copied a parameter to the frame, its local has it, if they match one to one. */
  private incoming(entry: Entry, type: SourceType): Storage {
    const { frame, func, symbols } = this;
    const { code } = frame!.layout;
    const declared = variablesAt(func!, 0).filter(({ isParameter }) => isParameter);
    const arePlain = declared.every((each) => {
      const own = bare(symbols.catalogue!.types.typeOf(each.entry));
      return isScalar(own) && sizeOf(own) <= 8;
    });
    const index = declared.findIndex((each) => each.entry === entry);
    if (index < 0 || !arePlain || declared.length !== code.type.params.length) return NOWHERE;
    const cell = this.cell(
      { space: "local", index },
      { low: -Infinity, high: Infinity, expression: Uint8Array.of() },
    );
    return cell ? cellStorage(cell, type) : NOWHERE;
  }

  private isInPrologue(): boolean {
    const { frame, func, symbols } = this;
    return func !== undefined && frame!.index < symbols.afterPrologue(frame!.layout.code.fid).index;
  }

  private storageOf(entry: Entry, type: SourceType): Storage {
    const size = sizeOf(type);
    const range = this.placeOf(entry, ATTRIBUTE.location);
    if (!range) return entry.has(ATTRIBUTE.location) ? NOWHERE : constantOf(entry, type);
    const isInFrame = !isStatic(entry);
    if (isInFrame && staysInMemory(entry) && this.isInPrologue()) return this.incoming(entry, type);
    const pieces = locate(range.expression, entry.unit, this.surroundings(range), size);
    if (pieces[0].size === undefined) return this.pieceStorage(pieces[0], isInFrame, type);
    return joinedStorage(
      pieces.map((each) => ({ storage: this.pieceStorage(each, isInFrame), size: each.size! })),
    );
  }

  /** With the counts that arrays of variable length have now. */
  private measured(type: SourceType): SourceType {
    if (type.kind !== "array") return type;
    const counter = type.counter && this.read(type.counter, false);
    const isKnown = counter && isInteger(bare(counter.type)) && tryBytes(counter);
    const count = isKnown ? Math.max(0, Number(numberOf(counter))) : type.count;
    return { ...type, element: this.measured(type.element), count };
  }

  read(entry: Entry, mayVary = true): Datum {
    const declared = this.symbols.catalogue!.types.typeOf(entry);
    const type = mayVary ? this.measured(declared) : declared;
    return datumIn(this.storageOf(entry, type), type);
  }
}

function constantOf(entry: Entry, type: SourceType): Storage {
  const holder = entry.holderOf(ATTRIBUTE.constValue);
  const given = holder?.value(ATTRIBUTE.constValue);
  if (given instanceof Uint8Array) return constantStorage(given);
  const [value, size] = [holder?.constant(ATTRIBUTE.constValue), sizeOf(type)];
  if (value === undefined || size > LARGEST_CONSTANT) return NOWHERE;
  return constantStorage(bytesOf(isSigned(bare(type)) ? BigInt.asIntN(64, value) : value, size));
}
