// Script-level variables: a scalar is a global, and a map or an array lies in memory.
import { entryOf } from "../../state/grouping.js";
import { isMap, leavesOf } from "../events/types.js";
import type { Ops, Memory } from "../ir/assembler.js";
import type { IrModule } from "../ir/module.js";
import { ROW_SLOT } from "../../state/abi.js";
import { layoutOf } from "../../state/layout.js";
import { findCounters } from "../script/counters.js";
import type { Program } from "../script/program.js";
import {
  zeroOf,
  type Cell,
  type Const,
  type ScriptArray,
  type Statement,
  type Variable,
} from "../script/tree.js";
import { usageOf, type Usage } from "../script/usage.js";
import { callOf, cellsWrittenBy, nodesOf } from "../script/visit.js";
import { constantOps } from "./constants.js";
import type { StateImage } from "./state-image.js";
import { PagedMaps } from "./paged-maps.js";
import { irTypeOf, kindOf } from "./scalars.js";
import { SumParts } from "./sum-parts.js";
import { SumTables } from "./sum-tables.js";
import { addGlobal, type Access } from "./access.js";

/** Takes the constant first values out of the start-up code, so that most scripts need no start function. */
function splitInitialisers(statements: readonly Statement[]): {
  initial: Map<Cell, Const>;
  rest: Statement[];
} {
  const [initial, touched] = [new Map<Cell, Const>(), new Set<Cell>()];
  let mayTouchAny = false;
  const rest = statements.filter((statement) => {
    const isFirst =
      statement.kind === "set" &&
      statement.target.kind === "cell" &&
      statement.target.variable.storage === "script" &&
      !touched.has(statement.target);
    if (isFirst && statement.value.kind === "const" && !mayTouchAny) {
      initial.set(statement.target as Cell, statement.value);
      return false;
    }
    for (const node of nodesOf([statement])) {
      for (const cell of node.kind === "cell" ? [node] : cellsWrittenBy(node)) touched.add(cell);
      mayTouchAny ||= callOf(node)?.callee.kind === "function";
    }
    return true;
  });
  return { initial, rest };
}

const byName = (left: Variable, right: Variable): number => (left.name < right.name ? -1 : 1);

export class ScriptVariables {
  /** The script-level statements that are left to run at start-up. */
  readonly startup: readonly Statement[];
  /** The address in memory at which the report finds each scalar of a report variable. */
  readonly reported = new Map<Cell, number>();
  readonly pages = new PagedMaps();
  readonly tables: SumTables;
  readonly parts: SumParts;
  readonly onlyAccumulates: Usage["onlyAccumulates"];
  private readonly initial: ReadonlyMap<Cell, Const>;
  private readonly accesses = new Map<Cell, Access>();
  private readonly maps = new Map<Cell, number>();
  private readonly arrays = new Map<ScriptArray, number>();

  constructor(
    private readonly ir: IrModule,
    private readonly stateImage: StateImage,
    program: Program,
    startup: readonly Statement[],
  ) {
    this.onlyAccumulates = usageOf(program).onlyAccumulates;
    stateImage.isCounter = findCounters(program);
    this.tables = new SumTables(this.onlyAccumulates);
    this.parts = new SumParts(ir);
    ({ initial: this.initial, rest: this.startup } = splitInitialisers(startup));
    // As in whamm: maps get their ids by name, and follow the other variables in the report.
    const sorted = program.variables.toSorted(byName);
    for (const variable of sorted)
      if (!isMap(variable.type) && variable.report) this.addRow(variable, stateImage.slot(variable.type, []));
    for (const variable of sorted.filter(({ type }) => isMap(type))) {
      const address = this.mapAddress(variable.cells[0]);
      if (variable.report) this.addRow(variable, address);
    }
  }

  private addRow({ name, type, cells, span }: Variable, address: number): void {
    this.stateImage.scriptRow(this.stateImage.column({ name, type, span, kind: ROW_SLOT }), address);
    if (!isMap(type))
      layoutOf(leavesOf(type)).offsets.forEach((offset, at) =>
        this.reported.set(cells[at], address + offset),
      );
  }

  mapAddress(cell: Cell): number {
    return entryOf(this.maps, cell, () => this.stateImage.slot(cell.variable.type, []));
  }

  arrayAddress(array: ScriptArray): number {
    return entryOf(this.arrays, array, () => this.stateImage.allocate(array.length * array.stride));
  }

  private firstValue(cell: Cell): Ops {
    return constantOps(this.ir.asm, this.stateImage, this.initial.get(cell) ?? zeroOf(cell.type));
  }

  private declare(cell: Cell): Access {
    const { asm } = this.ir;
    const type = irTypeOf(cell.type);
    if (isMap(cell.variable.type)) return { type, get: asm.i32(this.mapAddress(cell)) };
    return addGlobal(this.ir, type, this.firstValue(cell) as number);
  }

  access(cell: Cell): Access {
    return entryOf(this.accesses, cell, () => this.declare(cell));
  }

  /** Copies the report variables from their globals to memory. */
  publish(memory: Memory): Ops {
    const { asm } = this.ir;
    return [...this.reported].map(([cell, address]) => [
      asm.i32(0),
      this.access(cell).get,
      asm.store(memory, kindOf(cell.type), address),
    ]);
  }

  /** Sets the report variables back to their constant first values, or to zero. */
  reset(): Ops {
    return [...this.reported.keys()].map((cell) => [this.firstValue(cell), this.access(cell).set!]);
  }
}
