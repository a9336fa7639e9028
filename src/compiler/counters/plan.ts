// Splits an action into the updates that can be merged with those of its neighbours, and the rest.
import type { StateImage } from "../codegen/state-image.js";
import { isSmallGain } from "../codegen/sum-tables.js";
import { constantsKey, type Constant } from "../events/place.js";
import { bitsOf, isInteger, isMap, leavesOf, typeText } from "../events/types.js";
import type { Action } from "../match/actions.js";
import { ROW_CONSTANT, ROW_COUNT, ROW_FLAG, ROW_SLOT } from "../../state/abi.js";
import { isValue, type World } from "../script/fold.js";
import type { Program } from "../script/program.js";
import type { Of } from "../script/syntax.js";
import type { Cell, Expr, Statement, Variable } from "../script/tree.js";
import { OP } from "../../wasm/opcodes/index.js";
import { combine, effectsOf, type Effects } from "./effects.js";
import type { Counters } from "./counters.js";
import { assumeCondition } from "./forks.js";
import type { Sum } from "./group.js";

/**
 * `merged` may share its block's counter; `forked` may also share that of the block after its `if` or `br_if`; `plain`
 * runs as written; `dead` never runs.
 */
export type Treatment = "merged" | "forked" | "plain" | "dead";

export interface SiteVariable {
  readonly variable: Variable;
  /** One of the `ROW_` kinds. */
  readonly kind: number;
  readonly initial: readonly (Constant | undefined)[];
  /** Absent if it is not reported. */
  readonly column?: number;
  /** For a count that depends on a branch: what it gains from each start of its own block, and of the next. */
  readonly factors?: readonly [own: bigint, next: bigint];
}

export interface Plan {
  readonly statements: readonly Statement[];
  readonly effects: Effects;
  readonly sums: readonly { readonly sum: Sum; readonly amount: bigint }[];
  readonly siteVariables: readonly SiteVariable[];
  /** Whether it has rows that need the block's count, and rows that only need to know whether that is zero. */
  readonly counts: boolean;
  readonly flags: boolean;
  readonly hasSlots: boolean;
  /** Whether a row needs the counter of the next block too. */
  readonly forks: boolean;
  readonly merges: boolean;
}

interface Update {
  readonly cell: Cell;
  readonly amount: bigint;
  readonly kind: "add" | "set" | "addToMap";
  /** For a map. */
  readonly sum?: Sum;
}

const total = (updates: readonly Update[], variable: Variable): bigint =>
  updates.reduce((sum, { cell, amount }) => (cell.variable === variable ? sum + amount : sum), 0n);

export class Planner {
  private readonly plans: Record<Treatment, WeakMap<Action, Plan>> = {
    merged: new WeakMap(),
    forked: new WeakMap(),
    plain: new WeakMap(),
    dead: new WeakMap(),
  };
  private readonly predicates = new WeakMap<Expr, Effects>();
  private readonly columns = new Map<string, number>();

  constructor(
    private readonly program: Program,
    private readonly stateImage: StateImage,
    private readonly counters: Counters,
    private readonly world: World,
  ) {}

  get isExact(): boolean {
    return this.counters.isExact;
  }

  /** What the statement does, if that is only to add a constant or to set a flag. */
  private updateOf(statement: Statement): Update | undefined {
    if (statement.kind === "add" && isValue(statement.amount)) {
      const { target: cell } = statement;
      const { storage, cells } = cell.variable;
      return storage === "script" || (storage === "site" && cells.length === 1)
        ? { kind: "add", cell, amount: statement.amount.value as bigint }
        : undefined;
    }
    if (statement.kind === "set" && statement.target.kind === "cell" && isValue(statement.value)) {
      const { storage, type } = statement.target.variable;
      const isFlag = storage === "site" && (type === "bool" || isInteger(type));
      return isFlag
        ? { kind: "set", cell: statement.target, amount: statement.value.value as bigint }
        : undefined;
    }
    return statement.kind === "addToMap" ? this.updateOfMap(statement) : undefined;
  }

  private updateOfMap({
    map: cell,
    mapType,
    key,
    amount: added,
  }: Of<Statement, "addToMap">): Update | undefined {
    if (cell.kind !== "cell" || !isValue(added) || !this.counters.canDefer(cell.variable)) return undefined;
    if (bitsOf(leavesOf(mapType.value)[0]) < 32) return undefined;
    const amount = added.value as bigint;
    if (key.every(isValue))
      return {
        kind: "addToMap",
        cell,
        amount,
        sum: this.counters.sum(
          cell,
          key.map(({ value }) => value),
        ),
      };
    const [stack] = key;
    const isAtStack =
      key.length === 1 && stack.kind === "cell" && stack.variable.name === "$stack" && isSmallGain(amount);
    const sum = isAtStack ? this.counters.sumAtStack(cell, stack) : undefined;
    return sum && { kind: "addToMap", cell, amount, sum };
  }

  /** Updates can leave the code only if nothing else in it touches their variable. */
  private split(
    statements: readonly Statement[],
    startup: Effects,
  ): { updates: Update[]; rest: readonly Statement[] } {
    let hasStopped = false;
    const candidates = statements.map((statement) => {
      const update = hasStopped ? undefined : this.updateOf(statement);
      // Merged updates run ahead of the rest, and must not overtake a statement that may trap.
      hasStopped ||= this.isExact && !update && effectsOf([statement], this.program).mayStop;
      return update;
    });
    const others = effectsOf(
      statements.filter((_, at) => !candidates[at]),
      this.program,
    );
    if (others.isOpaque) return { updates: [], rest: statements };
    const canLeave = (update?: Update): boolean =>
      update !== undefined &&
      !others.cells.has(update.cell) &&
      (update.cell.variable.storage === "script" || !startup.cells.has(update.cell)) &&
      candidates.every((other) => other?.cell !== update.cell || other.kind === update.kind);
    const leaves = candidates.map(canLeave);
    return {
      updates: candidates.filter((_, at) => leaves[at]) as Update[],
      rest: statements.filter((_, at) => !leaves[at]),
    };
  }

  private siteVariable(
    action: Action,
    variable: Variable,
    updates: readonly Update[],
    isUsed: (cell: Cell) => boolean,
  ): SiteVariable {
    const { name, type, cells, report, span } = variable;
    const own = updates.filter(({ cell }) => cell.variable === variable);
    const initial = cells.map((cell) => action.initial.get(cell)?.value);
    let [kind, factor] = [isMap(type) || cells.some(isUsed) ? ROW_SLOT : ROW_CONSTANT, 0n];
    if (own[0]?.kind === "add") [kind, factor] = [ROW_COUNT, total(own, variable)];
    if (own[0]?.kind === "set") [kind, factor] = [ROW_FLAG, own.at(-1)!.amount];
    if (!report) return { variable, kind, initial };
    const probe = action.probe.label;
    const key = JSON.stringify([probe, name, typeText(type), kind, `${factor}`, constantsKey(initial)]);
    if (!this.columns.has(key))
      this.columns.set(
        key,
        this.stateImage.column({ name, type, span, probe, kind, factor: BigInt.asIntN(64, factor), initial }),
      );
    return { variable, kind, initial, column: this.columns.get(key) };
  }

  /** The plan for code that, whichever way the branch goes, only adds constants to its site's variables. */
  private fork(action: Action, startup: Effects): Plan | undefined {
    const entersNext = action.probe.event.opcode === OP.if;
    const ways = [!entersNext, entersNext].map((isTrue) =>
      this.split(assumeCondition(this.world, action.statements, isTrue), startup),
    );
    const isCount = ({ kind, cell }: Update): boolean => kind === "add" && cell.variable.storage === "site";
    if (!ways.every(({ rest, updates }) => rest.length === 0 && updates.every(isCount))) return undefined;
    const siteVariables = action.siteVariables.map((variable): SiteVariable => {
      const [away, onward] = ways.map(({ updates }) => total(updates, variable));
      const isUsed = (cell: Cell): boolean => startup.cells.has(cell);
      if (away === onward) return this.siteVariable(action, variable, ways[0].updates, isUsed);
      const byOne: Update = { kind: "add", cell: variable.cells[0], amount: 1n };
      return { ...this.siteVariable(action, variable, [byOne], isUsed), factors: [away, onward - away] };
    });
    return this.assemble([], effectsOf([], this.program), siteVariables, []);
  }

  private make(action: Action, treatment: Treatment): Plan {
    const startup = effectsOf(action.startup, this.program);
    if (treatment === "forked") return this.fork(action, startup) ?? this.plan(action, "merged");
    const { updates, rest } =
      treatment === "merged"
        ? this.split(action.statements, startup)
        : { updates: [], rest: treatment === "dead" ? [] : action.statements };
    const effects = effectsOf(rest, this.program);
    const isUsed = (cell: Cell): boolean => effects.cells.has(cell) || startup.cells.has(cell);
    const siteVariables = action.siteVariables.map((variable) =>
      this.siteVariable(action, variable, updates, isUsed),
    );
    const sums = updates
      .filter(({ cell }) => cell.variable.storage === "script")
      .map(({ cell, sum, amount }) => ({ sum: sum ?? this.counters.sum(cell), amount }));
    return this.assemble(rest, effects, siteVariables, sums);
  }

  private assemble(
    statements: readonly Statement[],
    effects: Effects,
    siteVariables: readonly SiteVariable[],
    sums: Plan["sums"],
  ): Plan {
    const hasRow = (kind: number): boolean =>
      siteVariables.some((each) => each.kind === kind && each.column !== undefined);
    const [counts, flags] = [hasRow(ROW_COUNT), hasRow(ROW_FLAG)];
    const hasSlots = siteVariables.some(({ kind }) => kind === ROW_SLOT);
    return {
      statements,
      effects,
      sums,
      siteVariables,
      counts,
      flags,
      hasSlots,
      forks: siteVariables.some(({ factors, column }) => factors && column !== undefined),
      merges: counts || flags || sums.length > 0,
    };
  }

  /** For a firing whose only job is to give its block a counter. */
  counting(): Plan {
    return { ...this.assemble([], effectsOf([], this.program), [], []), counts: true, merges: true };
  }

  plan(action: Action, treatment: Treatment): Plan {
    let plan = this.plans[treatment].get(action);
    if (!plan) this.plans[treatment].set(action, (plan = this.make(action, treatment)));
    return plan;
  }

  effects({ effects }: Plan, predicate?: Expr): Effects {
    if (!predicate) return effects;
    if (!this.predicates.has(predicate)) this.predicates.set(predicate, effectsOf([predicate], this.program));
    return combine(effects, this.predicates.get(predicate)!);
  }
}
