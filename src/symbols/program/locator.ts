// Where the variables of the source lie at one instruction. What cannot be known for sure is unknown.
import type { ValType } from "../../wasm/types.js";
import { ATTRIBUTE, TAG } from "../dwarf/constants.js";
import { addressSizeOf, locate, type Surroundings } from "../dwarf/expression.js";
import type { Scope } from "../dwarf/index.js";
import { bytesOf, constantTerm, UNKNOWN, type Location, type Slot, type Term } from "../dwarf/location.js";
import { locationsOf, type LocatedRange, type Range } from "../dwarf/ranges.js";
import { bare, isSigned, sizeOf, type SourceType } from "../dwarf/types.js";
import { isStatic, staysInMemory } from "../dwarf/variables.js";
import type { Entry, Unit } from "../lines/debug-info.js";
import { isRead, isSurelyPassed } from "./arguments.js";
import type { SourceProgram, Spot } from "./index.js";
import { littleEndian } from "../../wasm/reader.js";

/** The moment just ahead of an instruction, or during a call. */
export interface Viewpoint extends Spot {
  /** The operand stack, bottom first. Without it, a variable that lies there is unknown. */
  readonly operands?: readonly ValType[];
  /** Whether a callee is running, which may have moved the stack pointer. */
  readonly isInCall?: boolean;
  /** Whether the function has only just been called. At the same instruction, a line may have changed a parameter. */
  readonly isAtCall?: boolean;
}

const LARGEST_CONSTANT = 16;
const EVERYWHERE: Range = { low: -Infinity, high: Infinity };
const SIZES: Partial<Record<ValType["kind"], number>> = { i32: 4, f32: 4, i64: 8, f64: 8, v128: 16 };
/** What the linker writes for a global that the module does not have. */
const NO_GLOBAL = 0xffffffff;

function constantOf(entry: Entry, type: SourceType): Location {
  const holder = entry.holderOf(ATTRIBUTE.constValue);
  const given = holder?.value(ATTRIBUTE.constValue);
  if (given instanceof Uint8Array) return { kind: "constant", bytes: given };
  const [value, size] = [holder?.constant(ATTRIBUTE.constValue), sizeOf(type)];
  if (value === undefined || size > LARGEST_CONSTANT) return UNKNOWN;
  return { kind: "constant", bytes: bytesOf(isSigned(bare(type)) ? BigInt.asIntN(64, value) : value, size) };
}

export class Locator {
  private readonly func?: Scope;
  /** As DWARF counts. */
  private readonly address: number = 0;

  /** Without a viewpoint, only static variables are known. */
  constructor(
    private readonly program: SourceProgram,
    private readonly at?: Viewpoint,
  ) {
    this.func = at && program.debugInfo?.functionOf(at.fid);
    if (this.func) this.address = this.func.start + program.pcOf(at!);
  }

  private rangeOf(entry: Entry, attribute: number): LocatedRange | undefined {
    return locationsOf(entry, attribute).find(({ low, high }) => low <= this.address && this.address < high);
  }

  /** LLVM goes on naming a local after the optimiser has given it to another value. */
  private stillHolds(local: number, range: Range): boolean {
    const [{ fid, index }, start] = [this.at!, this.func?.start ?? 0];
    const flow = this.program.flow(fid);
    const isParameter = local < flow.code.type.params.length;
    const low = range.low === -Infinity && !isParameter ? flow.firstWrite(local) + 1 : range.low - start;
    return flow.holdsSince(index, local, low, range.high - start);
  }

  private slotTerm(slot: Slot, range: Range): Term | undefined {
    const [{ program, at }, { space, index }] = [this, slot];
    const type =
      space === "global"
        ? program.module.globals[index]?.type
        : space === "operand"
          ? at?.operands?.[index]
          : at && program.code(at.fid).localType(index);
    const size = type && SIZES[type.kind];
    return size && (space !== "local" || this.stillHolds(index, range))
      ? { kind: "slot", slot, size }
      : undefined;
  }

  /** Without threads, a variable of a thread has a plain address, and the module may lack the global. */
  private dataBase(given: number, unit: Unit): Term | undefined {
    const { globalNames, module } = this.program;
    const named = (name: string): number | undefined =>
      [...globalNames].find(([, each]) => each === name)?.[0];
    // No linker sees a split unit, so its number for the global means nothing.
    if (unit.isSplit && module.imported.global.some(({ name }) => name === "__memory_base")) return undefined;
    const index = unit.isSplit ? named("__tls_base") : given === NO_GLOBAL ? undefined : given;
    if (index !== undefined) return this.slotTerm({ space: "global", index }, EVERYWHERE);
    return module.memories.some(({ shared }) => shared) ? undefined : constantTerm(0n, addressSizeOf(unit));
  }

  private frameBase(): Term | undefined {
    const { func, at } = this;
    const range = func && this.rangeOf(func.entry, ATTRIBUTE.frameBase);
    if (!range) return undefined;
    const slot: Surroundings["slot"] = (each) =>
      each.space === "global" && at!.isInCall ? undefined : this.slotTerm(each, range);
    const place = locate(range.expression, func.entry.unit, { slot, frameBase: () => undefined }, 0);
    if (place.kind === "slot") return slot(place.slot);
    if (place.kind === "constant")
      return constantTerm(littleEndian(place.bytes), addressSizeOf(func.entry.unit));
    return place.kind === "memory" ? place.address : place.kind === "computed" ? place.value : undefined;
  }

  /** Until the prologue has copied a parameter to the frame, its locals have it. */
  private incoming(entry: Entry): Location {
    const { location = UNKNOWN, locals = [] } = this.program.arguments(this.at!.fid).get(entry) ?? {};
    return locals.every((index) => this.slotTerm({ space: "local", index }, EVERYWHERE)) ? location : UNKNOWN;
  }

  /** At the call, the ABI tells what DWARF does not. */
  private unlisted(entry: Entry): Location {
    const { program, func, at } = this;
    const argument = func && at!.isAtCall ? program.arguments(at!.fid).get(entry) : undefined;
    return argument && isSurelyPassed(program.flow(at!.fid), func!, argument) ? argument.location : UNKNOWN;
  }

  /** LLVM may give a parameter, from the function's start, the value that a later assignment gives it. */
  private corrected(parameter: Entry, listed: Location): Location {
    const { program, at } = this;
    const argument = program.arguments(at!.fid).get(parameter);
    if (argument?.location.kind === "slot" && isRead(program.flow(at!.fid), argument))
      return argument.location;
    const isChanged =
      listed.kind === "computed" && listed.value.kind === "binary" && listed.value.operator !== "and";
    return isChanged ? UNKNOWN : listed;
  }

  locate(entry: Entry): Location {
    const { program, func, at } = this;
    const [type, range] = [program.typeOf(entry), this.rangeOf(entry, ATTRIBUTE.location)];
    if (!range) {
      const constant = entry.has(ATTRIBUTE.location) ? UNKNOWN : constantOf(entry, type);
      return constant.kind === "unknown" ? this.unlisted(entry) : constant;
    }
    const isInFrame = func && !isStatic(entry) && staysInMemory(entry);
    if (isInFrame && at!.index < program.afterPrologue(at!.fid).index) return this.incoming(entry);
    const surroundings: Surroundings = {
      slot: (slot) => this.slotTerm(slot, range),
      frameBase: () => this.frameBase(),
      dataBase: (global) => this.dataBase(global, entry.unit),
    };
    const listed = locate(range.expression, entry.unit, surroundings, sizeOf(type));
    return func && at!.isAtCall && entry.tag === TAG.parameter ? this.corrected(entry, listed) : listed;
  }
}
