// From a variable of the source to its value in a frame.
import {
  bytesOf,
  valueOfTerm,
  type Location,
  type ProgramState,
  type Slot,
} from "../../symbols/dwarf/location.js";
import { bare, isInteger, type SourceType } from "../../symbols/dwarf/types.js";
import { isStatic } from "../../symbols/dwarf/variables.js";
import type { Entry } from "../../symbols/lines/debug-info.js";
import { spotOf, type Frame } from "../machine/frame.js";
import type { Machine } from "../machine/machine.js";
import type { Symbols } from "../symbols.js";
import { bytesOfRaw, cellOf, cellStorage, joinedStorage, memoryStorage, operandTypes } from "./storage.js";
import { constantStorage, datumIn, NOWHERE, numberOf, tryBytes, type Datum, type Storage } from "./value.js";
import { littleEndian } from "../../wasm/reader.js";

export class VariableReader implements ProgramState {
  constructor(
    private readonly symbols: Symbols,
    private readonly machine: Machine,
    private readonly frame?: Frame,
    private readonly isAtCall = false,
  ) {}

  slot(slot: Slot): bigint | undefined {
    const cell = cellOf(this.machine, this.frame, slot);
    return cell && littleEndian(bytesOfRaw(cell.type, cell.get()));
  }

  load(address: bigint, size: number): bigint | undefined {
    const [{ memory }, start] = [this.machine, Number(address)];
    return start + size <= memory.length ? littleEndian(memory.subarray(start, start + size)) : undefined;
  }

  /** `type` is that of a value which has the location to itself. */
  storageAt(location: Location, isInFrame = false, type?: SourceType): Storage {
    switch (location.kind) {
      case "memory": {
        const address = valueOfTerm(location.address, this);
        return address === undefined ? NOWHERE : memoryStorage(this.machine, address, isInFrame);
      }
      case "slot": {
        const cell = cellOf(this.machine, this.frame, location.slot);
        return cell ? cellStorage(cell, type) : NOWHERE;
      }
      case "computed": {
        const value = valueOfTerm(location.value, this);
        return value === undefined ? NOWHERE : constantStorage(bytesOf(value, location.value.size));
      }
      case "constant":
        return constantStorage(location.bytes);
      case "pieces":
        return joinedStorage(
          location.pieces.map((each) => ({ storage: this.storageAt(each, isInFrame), size: each.size })),
        );
      case "unknown":
        return NOWHERE;
    }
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
    const { symbols, machine, frame } = this;
    const type = mayVary ? this.measured(symbols.typeOf(entry)) : symbols.typeOf(entry);
    const at = frame && {
      ...spotOf(frame),
      operands: operandTypes(frame),
      isInCall: frame !== machine.frames.at(-1),
      // An expression may be kept, and evaluated when the frame has moved on.
      isAtCall: this.isAtCall && frame.index === 0,
    };
    return datumIn(this.storageAt(symbols.locate(entry, at), !isStatic(entry), type), type);
  }
}
