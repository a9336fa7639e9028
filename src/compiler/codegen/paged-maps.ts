// The way to a value in a map's pages, which runtime/paging.ts makes where keys lie close together.
import * as abi from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import { bitsOf, leavesOf, type MapType } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import type { Cell, MapKey } from "../script/tree.js";
import { bytesOf } from "./address-space.js";
import type { Environment } from "./environment.js";

/** Each takes about 60 bytes. Past these numbers a lookup is a call, so that large code still fits. */
const MAX_INLINE = { inFunction: 2000, inModule: 200_000 };
/** Each has a quarter of a megabyte of slots. */
const MAX_MAPS = 64;
const MAX_VALUE_SIZE = 32;

export type PagedAccess = "read" | "insert";

/** The locals of a lookup. `word` gets the first 4 or 8 bytes of the value, on an `insert`. */
export type LookupLocals = Readonly<Record<"key" | "pointer" | "word", number>>;

function valueSizeOf({ value }: MapType): number {
  const leaves = leavesOf(value);
  return leaves.length === 1 && bitsOf(leaves[0]) <= 32 ? 4 : layoutOf(leaves).size;
}

export class PagedMap {
  readonly wordKind: "i32" | "i64";
  private readonly valueSize: number;
  private readonly slots: number;
  private readonly set: number;
  private readonly functions = new Map<string, Ops>();

  constructor(
    private readonly environment: Environment,
    private readonly cell: Cell,
  ) {
    const { stateImage } = environment;
    this.valueSize = valueSizeOf(cell.variable.type as MapType);
    this.wordKind = this.valueSize === 4 ? "i32" : "i64";
    this.slots = stateImage.allocate(abi.SLOTS << abi.SLOT_BITS);
    this.set = stateImage.blob(
      bytesOf(abi.SET_SIZE, (view) => {
        view.setUint32(abi.SET_SLOTS, this.slots, true);
        view.setUint32(abi.SET_VALUE_SIZE, this.valueSize, true);
      }),
    );
  }

  /** Calls a function from a key to the address of its value. */
  private call(role: string, body: (fn: IrFunction) => Ops): Ops {
    if (!this.functions.has(role)) {
      const { ir } = this.environment;
      const fn = ir.addFunction(`whamm:${this.cell.variable.name}:${role}`, {
        params: [IR_TYPE.i64],
        results: [IR_TYPE.i32],
      });
      this.functions.set(role, ir.asm.call(fn.define(body(fn))));
    }
    return this.functions.get(role)!;
  }

  private askCore(access: PagedAccess): Ops {
    const {
      ir: { asm },
      linker,
      variables,
    } = this.environment;
    return this.call(`${access}-miss`, () => [
      [asm.get(0), variables.access(this.cell).get, asm.i32(this.set)],
      linker.core(access === "read" ? "paged_read" : "paged_entry"),
    ]);
  }

  /** `high` is the upper half of the key, if that is known. */
  private slotOf(key: Ops, high?: number): Ops {
    const { asm } = this.environment.ir;
    const spread = abi.SLOT_SPREAD << abi.SLOT_BITS;
    const mask = (abi.SLOTS - 1) << abi.SLOT_BITS;
    const scattered =
      high === undefined
        ? [key, asm.i64(32n), asm.op("i64.shr_u"), asm.op("i32.wrap"), asm.i32(spread), asm.op("i32.mul")]
        : asm.i32(Math.imul(high, spread) & mask);
    return [
      [key, asm.op("i32.wrap"), asm.i32(abi.PAGE_BITS - abi.SLOT_BITS), asm.op("i32.shr_u")],
      high === 0 ? [] : [scattered, asm.op("i32.add")],
      [asm.i32(mask), asm.op("i32.and")],
    ];
  }

  /** Sets `pointer` from `key`. A value that is not zeros is in use, so only for zeros must an `insert` ask the core. */
  lookUp(access: PagedAccess, { key, pointer, word }: LookupLocals, high?: number): Ops {
    const {
      ir: { asm },
      linker: { coreMemory },
    } = this.environment;
    const loadWord = [asm.tee(pointer), asm.load(coreMemory, this.wordKind)];
    const isNotZero = this.wordKind === "i32" ? [] : [asm.i64(0n), asm.op("i64.ne")];
    const inPage = [
      [asm.get(pointer), asm.load(coreMemory, "i32", this.slots + abi.SLOT_BIAS)],
      [asm.get(key), asm.op("i32.wrap"), asm.i32(this.valueSize), asm.op("i32.mul"), asm.op("i32.add")],
      access === "read"
        ? [asm.set(pointer), asm.br("found")]
        : [loadWord, asm.tee(word), isNotZero, asm.brIf("found")],
    ];
    return asm.block("found", [
      [
        this.slotOf(asm.get(key), high),
        asm.tee(pointer),
        asm.load(coreMemory, "i64", this.slots + abi.SLOT_TAG),
      ],
      [asm.get(key), asm.i64(BigInt(abi.PAGE_KEYS - 1)), asm.op("i64.or"), asm.op("i64.eq"), asm.if(inPage)],
      [asm.get(key), this.askCore(access), access === "read" ? asm.set(pointer) : [loadWord, asm.set(word)]],
    ]);
  }

  /** The same as a call, from the key on the stack to the pointer. */
  lookUpByCall(access: PagedAccess): Ops {
    return this.call(access, (fn) => {
      const locals = { key: 0, pointer: fn.addLocal(IR_TYPE.i32), word: fn.addLocal(IR_TYPE[this.wordKind]) };
      return [this.lookUp(access, locals), this.environment.ir.asm.get(locals.pointer)];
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
    const isSuitable = layoutOf(leavesOf(mapType.key)).size === 8 && valueSizeOf(mapType) <= MAX_VALUE_SIZE;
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
