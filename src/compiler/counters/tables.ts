// Additions to a map whose key can take few values go to a plain table, which `settle` moves to the map.
import { toBits } from "../codegen/scalars.js";
import type { Environment } from "../codegen/scene.js";
import { constantOps } from "../codegen/constants.js";
import { constantsKey } from "../events/place.js";
import { bitsOf, isInteger, leavesOf, type MapType } from "../events/types.js";
import type { Ops } from "../ir/assembler.js";
import { layoutOf } from "../../image/layout.js";
import { bitLength, trailingZeros } from "../script/bits.js";
import { isValue } from "../script/fold.js";
import { Rebuilder } from "../script/rebuild.js";
import type { Of } from "../script/syntax.js";
import { binary, cast, constant, set, temporary, zeroOf } from "../script/tree.js";
import type { Cell, Const, Field, ScriptArray, Statement, Variable } from "../script/tree.js";

/** `settle` looks at every sum, and has a call for each table. */
const MAX_SUMS = { inTable: 2 ** 20, inModule: 2 ** 22 };
const MAX_TABLES = 1000;
const SUM_BITS = 3;

type Tally = Of<Statement, "tally">;

interface Table {
  readonly array: ScriptArray;
  readonly map: Cell;
  /** That of the first sum. */
  readonly key: readonly Const[];
  /** Where a sum's position lies in the word of its key. */
  readonly shift: number;
}

/** A sum of 0 must mean that the key was never touched. */
export const isSmallGain = (amount: bigint): boolean => amount > 0n && amount < 2n ** 31n;

export class SumTables extends Rebuilder {
  private readonly tables = new Map<string, Table>();
  private sums = 0;

  constructor(
    private readonly environment: Environment,
    private readonly canDefer: (variable: Variable) => boolean,
  ) {
    super();
  }

  private tableOf(map: Cell, key: readonly Const[], shift: number, length: number): Table | undefined {
    const address = this.environment.variables.mapAddress(map);
    const name = `${address} ${shift} ${length} ${constantsKey(key.map(({ value }) => value))}`;
    const hasRoom = this.tables.size < MAX_TABLES && this.sums + length <= MAX_SUMS.inModule;
    if (!this.tables.has(name) && hasRoom) {
      this.tables.set(name, { array: { element: "u64", length, stride: 2 ** SUM_BITS }, map, key, shift });
      this.sums += length;
    }
    return this.tables.get(name);
  }

  private tabulate({ map, mapType, key, keyBits, amount }: Tally): Statement[] | undefined {
    if (!keyBits || map.kind !== "cell" || !this.canDefer(map.variable)) return undefined;
    if (!isValue(amount) || !isSmallGain(amount.value as bigint) || bitsOf(amount.type) < 32)
      return undefined;
    const at = key.findIndex((part) => !isValue(part));
    const { offsets, size } = layoutOf(leavesOf(mapType.key));
    if (at < 0 || size > 8 || !key.slice(at + 1).every(isValue)) return undefined;
    const part = key[at];
    const zeros = keyBits[at] === 0n ? 0 : trailingZeros(keyBits[at]);
    const length = 2 ** (bitLength(keyBits[at]) - zeros);
    if (!(isInteger(part.type) || part.type === "bool") || length > MAX_SUMS.inTable) return undefined;
    const table = this.tableOf(
      map,
      key.with(at, zeroOf(part.type)) as Const[],
      8 * offsets[at] + zeros,
      length,
    );
    if (!table) return undefined;

    const type = bitLength(keyBits[at]) > 32 ? "u64" : "u32";
    const scaled = binary(
      cast(part, type),
      zeros < SUM_BITS ? "<<" : ">>",
      constant(type, BigInt(Math.abs(zeros - SUM_BITS))),
    );
    const [pointer] = temporary("u32").cells;
    const sum: Field = { kind: "field", type: "u64", pointer, offset: 0, array: table.array };
    return [set(pointer, cast(scaled, "u32")), set(sum, binary(sum, "+", constant("u64", amount.value)))];
  }

  protected override statement(statement: Statement): Statement[] {
    return (statement.kind === "tally" && this.tabulate(statement)) || super.statement(statement);
  }

  settle(): Ops {
    const {
      ir: { asm },
      image,
      linker,
      variables,
    } = this.environment;
    return [...this.tables.values()].map(({ array, map, key, shift }) => {
      const [low, high] = key.map((part) => [constantOps(asm, image, part), toBits(asm, part.type)]);
      const isWide = bitsOf(leavesOf((map.variable.type as MapType).value)[0]) === 64;
      return [
        [asm.i32(variables.arrayAddress(array)), asm.i32(array.length), variables.access(map).get],
        [low, high ? [high, asm.i64(32n), asm.op("i64.shl"), asm.op("i64.or")] : []],
        [asm.i32(shift), asm.i32(Number(isWide)), linker.core("settle_table")],
      ];
    });
  }
}
