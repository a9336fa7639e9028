// Additions to a map whose key can take few values go to a plain table, which `settle` moves to the map.
import { SUMS_CHANGE, SUMS_GAIN_COUNT, SUMS_IS_CHANGED, SUMS_BITS } from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import { constantsKey } from "../events/place.js";
import { bitsOf, isInteger, leavesOf, type MapType } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import { bitLength, trailingZeros } from "../script/bits.js";
import { isValue } from "../script/fold.js";
import type { Of } from "../script/syntax.js";
import {
  binary,
  cast,
  constant,
  zeroOf,
  type Cell,
  type Const,
  type Expr,
  type Statement,
  type Variable,
} from "../script/tree.js";
import { constantOps } from "./constants.js";
import { toBits } from "./scalars.js";
import type { Emitting, Environment } from "./environment.js";

/** `settle` looks at every row, and has a call for each table. */
const MAX_ROWS = { inTable: 2 ** 20, inModule: 2 ** 22 };
const MAX_TABLES = 1000;

type AddToMap = Of<Statement, "addToMap">;

interface Shape {
  readonly map: Cell;
  /** That of the first row. */
  readonly key: readonly Const[];
  /** Where a row's position lies in the word of its key. */
  readonly shift: number;
  readonly rows: number;
}

/** Sums of these are 0 only if there were none. */
export const isSmallGain = (amount: bigint): boolean => amount > 0n && amount < 2n ** 31n;

export class SumTables {
  private readonly tables = new Map<string, Shape & { readonly address: number }>();
  private rows = 0;
  private turn = 0;

  constructor(private readonly onlyAccumulates: (variable: Variable) => boolean) {}

  private addressOf({ stateImage, variables }: Environment, shape: Shape): number | undefined {
    const { map, key, shift, rows } = shape;
    const name = `${variables.mapAddress(map)} ${shift} ${rows} ${constantsKey(key.map(({ value }) => value))}`;
    if (!this.tables.has(name) && this.tables.size < MAX_TABLES && this.rows + rows <= MAX_ROWS.inModule) {
      this.tables.set(name, { ...shape, address: stateImage.allocate(rows << SUMS_BITS) });
      this.rows += rows;
    }
    return this.tables.get(name)?.address;
  }

  /** The table for a key with one part that varies, and the offset of the key's row. */
  private rowOf(
    environment: Environment,
    { map, mapType, key, keyBits }: AddToMap,
  ): [table: number, row: Expr] | undefined {
    if (!keyBits || map.kind !== "cell" || map.variable.storage !== "script") return undefined;
    if (!this.onlyAccumulates(map.variable) || bitsOf(leavesOf(mapType.value)[0]) < 32) return undefined;
    const at = key.findIndex((part) => !isValue(part));
    const { offsets, size } = layoutOf(leavesOf(mapType.key));
    if (at < 0 || size > 8 || !key.slice(at + 1).every(isValue)) return undefined;
    const [part, bits] = [key[at], keyBits[at]];
    const zeros = bits === 0n ? 0 : trailingZeros(bits);
    const rows = 2 ** (bitLength(bits) - zeros);
    if (!(isInteger(part.type) || part.type === "bool") || rows > MAX_ROWS.inTable) return undefined;
    const first = key.with(at, zeroOf(part.type)) as Const[];
    const table = this.addressOf(environment, { map, key: first, shift: 8 * offsets[at] + zeros, rows });
    const type = bitLength(bits) > 32 ? "u64" : "u32";
    const distance = constant(type, BigInt(Math.abs(zeros - SUMS_BITS)));
    const row = binary(cast(part, type), zeros < SUMS_BITS ? "<<" : ">>", distance);
    return table === undefined ? undefined : [table, cast(row, "u32")];
  }

  /** The code for the addition, if a table can take it. */
  add(emitter: Emitting, statement: AddToMap): Ops | undefined {
    const found = this.rowOf(emitter.environment, statement);
    if (!found) return undefined;
    const { asm } = emitter;
    const [[table, row], { amount }] = [found, statement];
    const pointer = emitter.temporary("u32");
    const base = asm.get(pointer);
    const isGain = isValue(amount) && isSmallGain(amount.value as bigint);
    // Additions to one place wait for each other, so neighbours take turns.
    const offset = table + (isGain ? 8 * (this.turn++ % SUMS_GAIN_COUNT) : SUMS_CHANGE);
    const sum = [
      emitter.value(cast(amount, "u64")),
      emitter.load({ base, offset }, "u64"),
      asm.op("i64.add"),
    ];
    return [
      emitter.store({ base: [emitter.value(row), asm.tee(pointer)], offset }, "u64", sum),
      isGain ? [] : emitter.store({ base, offset: table + SUMS_IS_CHANGED }, "u32", asm.i32(1)),
    ];
  }

  settle({ asm, stateImage, linker, variables }: Environment): Ops {
    return [...this.tables.values()].map(({ address, rows, map, key, shift }) => {
      const [low, high] = key.map((part) => [constantOps(asm, stateImage, part), toBits(asm, part.type)]);
      const isWide = bitsOf(leavesOf((map.variable.type as MapType).value)[0]) === 64;
      return [
        [asm.i32(address), asm.i32(rows), variables.access(map).get],
        [low, high ? [high, asm.i64(32n), asm.op("i64.shl"), asm.op("i64.or")] : []],
        [asm.i32(shift), asm.i32(Number(isWide)), linker.core("settle_table")],
      ];
    });
  }
}
