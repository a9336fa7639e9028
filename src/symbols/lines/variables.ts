// The variables of a function that stay in one place, as nearly all do in an unoptimised build.
import type { WasmModule } from "../../wasm/module.js";
import { rangesOf } from "../dwarf/ranges.js";
import { ATTRIBUTE, type Entry, type Unit } from "./debug-info.js";
import { DwarfReader, unlessDamaged, type Dwarf, type Value } from "./dwarf.js";

export interface Slot {
  readonly kind: "local" | "global";
  readonly index: number;
}

/** A local or global, or memory at an offset from the address that one holds. */
export type VariableLocation =
  Slot | { readonly kind: "memory"; readonly base: Slot; readonly offset: number };

export interface VariableType {
  readonly name?: string;
  readonly size?: number;
  /** Absent from structures, arrays and other types that are not one number. */
  readonly encoding?: "signed" | "unsigned" | "float" | "boolean" | "pointer";
}

export interface Variable {
  readonly name: string;
  readonly isParameter: boolean;
  readonly location: VariableLocation;
  readonly type: VariableType;
  /** It is in scope from `startPc` up to, and not at, `endPc`. */
  readonly startPc: number;
  readonly endPc: number;
}

export interface StaticVariable {
  readonly name: string;
  readonly address: number;
  readonly type: VariableType;
}

const TAG = { parameter: 0x05, block: 0x0b, subprogram: 0x2e, variable: 0x34 } as const;
/** Pointer, reference, rvalue reference. */
const POINTER_TAGS = [0x0f, 0x10, 0x42];
/** Enumeration, typedef, const, volatile, restrict, atomic: each is stored as the type that it names. */
const ALIAS_TAGS = [0x04, 0x16, 0x26, 0x35, 0x37, 0x47];
const LONGEST_ALIAS_CHAIN = 32;
const ENCODINGS: Partial<Record<number, VariableType["encoding"]>> = {
  0x01: "pointer",
  0x02: "boolean",
  0x04: "float",
  0x05: "signed",
  0x06: "signed",
  0x07: "unsigned",
  0x08: "unsigned",
  0x10: "unsigned",
};
const OPERATION = {
  address: 0x03,
  addressIndex: 0xa1,
  plusConstant: 0x23,
  frameOffset: 0x91,
  stackValue: 0x9f,
  wasmLocation: 0xed,
} as const;
const WASM_LOCATION = { local: 0, global: 1, fixedGlobal: 3 } as const;

function readSlot(reader: DwarfReader): Slot | undefined {
  const kind = reader.byte();
  if (kind === WASM_LOCATION.local) return { kind: "local", index: reader.unsigned() };
  if (kind === WASM_LOCATION.global) return { kind: "global", index: reader.unsigned() };
  return kind === WASM_LOCATION.fixedGlobal ? { kind: "global", index: reader.fixed(4) } : undefined;
}

function locationOf(expression: Value | undefined, frameBase?: Slot): VariableLocation | undefined {
  if (!(expression instanceof Uint8Array) || expression.length === 0) return undefined;
  const reader = new DwarfReader(expression);
  const take = (operation: number): boolean => !reader.done && reader.peek() === operation && ++reader.at > 0;
  const inFrame = take(OPERATION.frameOffset);
  const base = inFrame ? frameBase : take(OPERATION.wasmLocation) ? readSlot(reader) : undefined;
  if (!base) return undefined;
  if (!inFrame && take(OPERATION.stackValue)) return reader.done ? base : undefined;
  let offset = inFrame ? reader.signed() : 0;
  if (take(OPERATION.plusConstant)) offset += reader.unsigned();
  return reader.done ? { kind: "memory", base, offset } : undefined;
}

/** Linkers give a dropped variable the address 0, -1 or -2. */
function fixedAddress(entry: Entry): number | undefined {
  const expression = entry.value(ATTRIBUTE.location);
  if (!(expression instanceof Uint8Array) || expression.length === 0) return undefined;
  const {
    dwarf,
    encoding: { addressSize },
  } = entry.unit;
  const reader = new DwarfReader(expression);
  const operation = reader.byte();
  if (operation !== OPERATION.address && operation !== OPERATION.addressIndex) return undefined;
  const holder =
    operation === OPERATION.address
      ? reader
      : dwarf.open("addr", entry.unit.base(ATTRIBUTE.addrBase) + reader.unsigned() * addressSize);
  const address = holder.fixed(addressSize);
  return reader.done && address > 0 && address < 256 ** addressSize - 2 ? address : undefined;
}

function* descendants(parent: Entry, depth = 0): Generator<[Entry, number]> {
  for (const child of parent.children) {
    yield [child, depth];
    yield* descendants(child, depth + 1);
  }
}

export class VariableIndex {
  /** By the address of their code. */
  private readonly subprograms = new Map<number, Entry>();
  private readonly statics: (StaticVariable & { readonly unit: Unit })[] = [];

  constructor(
    private readonly module: WasmModule,
    private readonly dwarf: Dwarf,
    private readonly units: readonly Unit[],
  ) {
    for (const unit of units) {
      unlessDamaged(() => {
        for (const [entry] of descendants(unit.root)) {
          const address = entry.tag === TAG.subprogram && entry.address(ATTRIBUTE.lowPc);
          if (address) this.subprograms.set(address, entry);
          if (entry.tag === TAG.variable) this.addIfStatic(entry);
        }
      });
    }
  }

  private addIfStatic(entry: Entry): void {
    const address = fixedAddress(entry);
    const name = address && entry.string(ATTRIBUTE.name);
    if (name) this.statics.push({ name, address, type: this.typeOf(entry), unit: entry.unit });
  }

  private find(fid: number): { subprogram: Entry; start: number; length: number } | undefined {
    const body: Uint8Array | undefined = this.module.bodies[fid - this.module.imported.function.length];
    if (!body) return undefined;
    const start = body.byteOffset - this.module.bytes.byteOffset - this.dwarf.codeStart;
    const subprogram = this.subprograms.get(start);
    return subprogram && { subprogram, start, length: body.length };
  }

  variablesOf(fid: number): Variable[] {
    const found = this.find(fid);
    return (found && unlessDamaged(() => this.collect(found.subprogram, found.start, found.length))) ?? [];
  }

  staticVariables(fid?: number): readonly StaticVariable[] {
    if (fid === undefined) return this.statics;
    const own = this.find(fid)?.subprogram.unit;
    return this.statics.filter(({ unit }) => unit === own);
  }

  private collect(subprogram: Entry, start: number, length: number): Variable[] {
    const frame = locationOf(subprogram.value(ATTRIBUTE.frameBase));
    const frameBase = frame?.kind === "memory" ? (frame.offset === 0 ? frame.base : undefined) : frame;
    const variables: Variable[] = [];
    // By depth. What lies within anything but a block, such as an inlined call, has no scope here.
    const scopes: ({ startPc: number; endPc: number } | undefined)[] = [{ startPc: 0, endPc: length }];
    for (const [entry, depth] of descendants(subprogram)) {
      const scope = scopes[depth];
      scopes[depth + 1] = undefined;
      if (!scope) continue;
      if (entry.tag === TAG.block) {
        const [range] = rangesOf(entry);
        scopes[depth + 1] = range ? { startPc: range.low - start, endPc: range.high - start } : scope;
      } else if (entry.tag === TAG.parameter || entry.tag === TAG.variable) {
        const declaration = this.follow(entry, ATTRIBUTE.abstractOrigin) ?? entry;
        const name = declaration.string(ATTRIBUTE.name);
        const location = locationOf(entry.value(ATTRIBUTE.location), frameBase);
        if (!name || !location) continue;
        const isParameter = entry.tag === TAG.parameter;
        variables.push({ name, isParameter, location, type: this.typeOf(declaration), ...scope });
      }
    }
    return variables;
  }

  private follow(entry: Entry, attribute: number): Entry | undefined {
    return entry.follow(attribute);
  }

  private typeOf(variable: Entry): VariableType {
    let [type, name]: [Entry | undefined, string | undefined] = [variable, undefined];
    for (let step = 0; step < LONGEST_ALIAS_CHAIN && (type = this.follow(type, ATTRIBUTE.type)); step++) {
      name ??= type.string(ATTRIBUTE.name);
      if (POINTER_TAGS.includes(type.tag))
        return { name, size: type.unit.encoding.addressSize, encoding: "pointer" };
      if (ALIAS_TAGS.includes(type.tag)) continue;
      return {
        name,
        size: type.number(ATTRIBUTE.byteSize),
        encoding: ENCODINGS[type.number(ATTRIBUTE.encoding) ?? 0],
      };
    }
    return { name };
  }
}
