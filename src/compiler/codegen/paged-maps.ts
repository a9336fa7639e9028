// The way to a value in a map's pages, which runtime/paging.ts makes where keys lie close together.
import * as abi from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import { entryOf } from "../../state/grouping.js";
import { bitsOf, leavesOf, type MapType } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import type { Cell, MapKey } from "../script/tree.js";
import { bytesOf } from "./address-space.js";
import type { Environment } from "./environment.js";
import { highBits } from "./scalars.js";

/** Each takes about 60 bytes. Past these numbers a lookup is a call, so that large code still fits. */
const MAX_INLINE = { inFunction: 2000, inModule: 200_000 };
/** Each has a quarter of a megabyte of slots, and perhaps one or two for its directory. */
const MAX_MAPS = 64;

export type PagedAccess = "read" | "insert";

/** The locals of a lookup. `word` gets the first 4 or 8 bytes of the value, on an `insert`. */
type LookupLocals = Readonly<Record<"key" | "pointer" | "word", number>>;

function valueSizeOf({ value }: MapType): number {
  const leaves = leavesOf(value);
  return leaves.length === 1 && bitsOf(leaves[0]) <= 32 ? 4 : layoutOf(leaves).size;
}

/** How many values the high half of a key can take, if those are few enough for a directory. Otherwise 0. */
function halvesOf({ key }: MapType): number {
  const [first, second] = leavesOf(key);
  if (bitsOf(first) > 32) return 0;
  return second === undefined ? 1 : second === "bool" ? 2 : 0;
}

class PagedMap {
  readonly wordKind: "i32" | "i64";
  /** Its address, or 0 if the map has none. */
  readonly directory: number;
  private readonly valueSize: number;
  private readonly slots: number;
  private readonly set: number;
  private readonly functions = new Map<string, Ops>();

  constructor(
    private readonly environment: Environment,
    private readonly cell: Cell,
  ) {
    const { stateImage } = environment;
    const type = cell.variable.type as MapType;
    const halves = halvesOf(type);
    this.valueSize = valueSizeOf(type);
    this.directory = halves && stateImage.allocate(abi.DIRECTORY_ENTRIES + 4 * halves * abi.DIRECTORY_LENGTH);
    this.wordKind = this.valueSize === 4 ? "i32" : "i64";
    this.slots = stateImage.allocate(abi.SLOTS << abi.SLOT_BITS);
    this.set = stateImage.blob(
      bytesOf(abi.SET_SIZE, (view) => {
        view.setUint32(abi.SET_SLOTS, this.slots, true);
        view.setUint32(abi.SET_DIRECTORY, this.directory, true);
        view.setUint32(abi.SET_VALUE_SIZE, this.valueSize, true);
      }),
    );
  }

  /** Calls a function from a key to the address of its value. */
  private call(role: string, body: (fn: IrFunction) => Ops): Ops {
    const { ir, asm } = this.environment;
    return entryOf(this.functions, role, () => {
      const label = `whamm:${this.cell.variable.name}:${role}`;
      const fn = ir.addFunction(label, { params: [IR_TYPE.i64], results: [IR_TYPE.i32] });
      return asm.call(fn.define(body(fn)));
    });
  }

  private askCore(access: PagedAccess): Ops {
    const { asm, linker, variables } = this.environment;
    return this.call(`${access}-miss`, () => [
      [asm.get(0), variables.access(this.cell).get, asm.i32(this.set)],
      linker.core(access === "read" ? "paged_read" : "paged_entry"),
    ]);
  }

  /** `high` is the upper half of the key, if that is known. */
  private slotOf(key: Ops, high?: number): Ops {
    const { asm } = this.environment;
    const spread = abi.SLOT_SPREAD << abi.SLOT_BITS;
    const mask = (abi.SLOTS - 1) << abi.SLOT_BITS;
    const scattered =
      high === undefined
        ? [highBits(asm, key), asm.i32(spread), asm.op("i32.mul")]
        : asm.i32(Math.imul(high, spread) & mask);
    return [
      [key, asm.op("i32.wrap"), asm.i32(abi.PAGE_BITS - abi.SLOT_BITS), asm.op("i32.shr_u")],
      high === 0 ? [] : [scattered, asm.op("i32.add")],
      [asm.i32(mask), asm.op("i32.and")],
    ];
  }

  /** Takes the address of a value into `pointer`, and on an `insert` its first bytes into `word`. */
  private keep(access: PagedAccess, pointer: number, word: number): Ops {
    const { asm, linker } = this.environment;
    if (access === "read") return asm.set(pointer);
    return [asm.tee(pointer), asm.load(linker.coreMemory, this.wordKind), asm.set(word)];
  }

  /** For an `insert`. A value that is not zeros is in use, so only for zeros must it ask the core. */
  private leaveIfInUse(pointer: number, word: number): Ops {
    const { asm } = this.environment;
    const isNotZero = this.wordKind === "i32" ? [] : [asm.i64(0n), asm.op("i64.ne")];
    return [this.keep("insert", pointer, word), asm.get(word), isNotZero, asm.brIf("found")];
  }

  /** Sets `pointer` from `key`. */
  lookUp(access: PagedAccess, { key, pointer, word }: LookupLocals, high?: number): Ops {
    const { asm, linker } = this.environment;
    const inPage = [
      [asm.get(pointer), asm.load(linker.coreMemory, "i32", this.slots + abi.SLOT_BIAS)],
      [asm.get(key), asm.op("i32.wrap"), asm.i32(this.valueSize), asm.op("i32.mul"), asm.op("i32.add")],
      access === "read" ? [asm.set(pointer), asm.br("found")] : this.leaveIfInUse(pointer, word),
    ];
    return asm.block("found", [
      [
        this.slotOf(asm.get(key), high),
        asm.tee(pointer),
        asm.load(linker.coreMemory, "i64", this.slots + abi.SLOT_TAG),
      ],
      [asm.get(key), asm.i64(BigInt(abi.PAGE_KEYS - 1)), asm.op("i64.or"), asm.op("i64.eq"), asm.if(inPage)],
      [asm.get(key), this.askCore(access), this.keep(access, pointer, word)],
    ]);
  }

  /** As `lookUp`, through the directory. Here `key` holds only the low half. It takes one branch in place of two. */
  lookUpSmall(access: PagedAccess, { key, pointer, word }: LookupLocals, high: number): Ops {
    const { asm, linker } = this.environment;
    const [index, last] = [asm.get(pointer), asm.i32(abi.DIRECTORY_LENGTH - 1)];
    const entries = this.directory + abi.DIRECTORY_ENTRIES + 4 * high * abi.DIRECTORY_LENGTH;
    const entry = [
      [asm.get(key), asm.i32(abi.PAGE_BITS), asm.op("i32.shr_u"), asm.tee(pointer)],
      [last, index, last, asm.op("i32.lt_u"), asm.select],
      [asm.i32(4), asm.op("i32.mul"), asm.load(linker.coreMemory, "i32", entries)],
    ];
    const toValue = [
      [
        asm.get(key),
        asm.i32(abi.PAGE_KEYS - 1),
        asm.op("i32.and"),
        asm.i32(this.valueSize),
        asm.op("i32.mul"),
      ],
      [asm.op("i32.add"), asm.i32(this.directory), asm.op("i32.add")],
    ];
    const wholeKey = [
      [asm.get(key), asm.op("i64.extend_u")],
      high === 0 ? [] : [asm.i64(1n << 32n), asm.op("i64.or")],
    ];
    return asm.block("found", [
      entry,
      access === "read"
        ? [asm.tee(pointer), asm.get(pointer), toValue, asm.set(pointer), asm.brIf("found")]
        : [toValue, this.leaveIfInUse(pointer, word)],
      [
        wholeKey,
        access === "read" ? this.lookUpByCall(access) : this.askCore(access),
        this.keep(access, pointer, word),
      ],
    ]);
  }

  /** The same as a call, from the key on the stack to the pointer. */
  lookUpByCall(access: PagedAccess): Ops {
    return this.call(access, (fn) => {
      const locals = { key: 0, pointer: fn.addLocal(IR_TYPE.i32), word: fn.addLocal(IR_TYPE[this.wordKind]) };
      return [this.lookUp(access, locals), this.environment.asm.get(locals.pointer)];
    });
  }
}

export class PagedMaps {
  private readonly maps = new Map<Cell, PagedMap>();
  private readonly inFunction = new WeakMap<IrFunction, number>();
  private inModule = 0;

  /** Only a script-level map with keys of one word has pages, and only if some key is not a constant. */
  of(environment: Environment, { map, mapType, key }: MapKey): PagedMap | undefined {
    if (map.kind !== "cell" || map.variable.storage !== "script") return undefined;
    if (this.maps.has(map)) return this.maps.get(map);
    const isSuitable =
      layoutOf(leavesOf(mapType.key)).size === 8 && valueSizeOf(mapType) <= abi.MAX_PAGED_VALUE;
    if (!isSuitable || this.maps.size === MAX_MAPS || key.every(({ kind }) => kind === "const"))
      return undefined;
    return this.maps.set(map, new PagedMap(environment, map)).get(map);
  }

  inlinedIn(fn: IrFunction): number {
    return this.inFunction.get(fn) ?? 0;
  }

  /** Counts so many more lookups in the function, if there is room for them. */
  mayInline(fn: IrFunction, lookups = 1): boolean {
    if (lookups === 0) return true;
    const count = this.inlinedIn(fn) + lookups;
    if (count > MAX_INLINE.inFunction || this.inModule + lookups > MAX_INLINE.inModule) return false;
    this.inFunction.set(fn, count);
    this.inModule += lookups;
    return true;
  }
}
