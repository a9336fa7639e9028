// Rewriting folds what is known at match time. A monitor computes it, once, when the engine finds the site.
import { fail } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import { EXTENT } from "../events/binding.js";
import type { Event } from "../events/events.js";
import type { Place } from "../events/place.js";
import { VARIABLES } from "../events/variables.js";
import { ConstantFolder, type World } from "../script/fold.js";
import type { Of } from "../script/syntax.js";
import { constant, newVariable, set, when } from "../script/tree.js";
import type { Call, Cell, Expr, Statement, Storage, Variable } from "../script/tree.js";
import { builtinNameOf, callsAtMatchTime, isStatic, nodesOf, type Tree } from "../script/visit.js";
import type { Lookups } from "./lookups.js";
import { requestOf, SITE_VALUES } from "./values.js";

export interface Context {
  readonly world: World;
  readonly lookups: Lookups;
  /** Absent for code that belongs to no site. */
  readonly event?: Event;
}

/** Folding gives the code for run time, and leaves that for match time in `early()`. */
export class Stager extends ConstantFolder {
  /** The variables that carry values from match time to run time. */
  readonly kept: Variable[] = [];
  private readonly siteValues = new Map<string, Cell>();
  private readonly lookedUp: Statement[] = [];
  private sink: Statement[] = [];
  private readonly earlyCells = new Set<Cell>();
  /** Copies of the body's assignments and conditions, which stay only if match time needs them. */
  private readonly copies = new Set<Statement>();

  constructor(
    private readonly context: Context,
    fixed: ReadonlySet<Cell>,
    private readonly keptIn: Storage,
  ) {
    super(context.world, fixed);
  }

  private keep(value: Expr, into: Statement[]): Cell {
    const variable = newVariable({ name: "", type: value.type, storage: this.keptIn });
    const [cell] = variable.cells;
    this.kept.push(variable);
    this.earlyCells.add(cell);
    into.push(set(cell, value));
    return cell;
  }

  private isEarly(expr: Expr): boolean {
    return isStatic(expr, (cell) => this.earlyCells.has(cell) || requestOf(cell) !== undefined);
  }

  protected override hasValueAtStartup(cell: Cell): boolean {
    return super.hasValueAtStartup(cell) || this.earlyCells.has(cell);
  }

  private bound({ origin, type, n }: Of<Expr, "bound">): Expr {
    const { name } = VARIABLES.find((variable) => variable.origin === origin)!;
    const event = this.context.event!;
    const isOfEvent = origin.kind === "static" && origin.extent === "event";
    if (isOfEvent || name === "immN") this.extent = EXTENT.event;
    if (isOfEvent) return constant(type, origin.value({ event } as Place, n));
    const value = SITE_VALUES[name]({ event, n, type, lookups: this.context.lookups });
    // The engine passes numbers to any callback, but text only at match time.
    if (value.kind === "cell" && type !== "str") return value;
    return entryOf(this.siteValues, name, () => this.keep(value, this.lookedUp));
  }

  private staticCall<T extends Call>(call: T): T {
    const args = call.args.map((arg) => this.expression(arg));
    if (!args.every((arg) => this.isEarly(arg)))
      fail("the arguments of a `@static` call must be known at match time", "remove `@static`", call.span);
    return { ...call, args, callee: { ...call.callee, atMatchTime: false } };
  }

  private functionName(fid: Expr): Expr {
    const name = this.context.lookups.call("display_name", fid);
    return this.isEarly(fid) ? this.keep(name, this.sink) : name;
  }

  override expression(expr: Expr): Expr {
    if (expr.kind === "bound") return this.bound(expr);
    if (expr.kind !== "call") return super.expression(expr);
    if (builtinNameOf(expr) === "func_name") return this.functionName(this.expression(expr.args[0]));
    return callsAtMatchTime(expr) ? this.keep(this.staticCall(expr), this.sink) : super.expression(expr);
  }

  private copy(statement: Statement): void {
    this.copies.add(statement);
    this.sink.push(statement);
  }

  private arm(statements: readonly Statement[]): { early: Statement[]; late: Statement[] } {
    const [outer, early] = [this.sink, [] as Statement[]];
    this.sink = early;
    const late = this.statements(statements);
    this.sink = outer;
    return { early, late };
  }

  /** As in rewriting, an arm that a site rules out makes no `@static` calls. */
  private branch(statement: Of<Statement, "if">): Statement[] {
    const condition = this.expression(statement.condition);
    if (condition.kind === "const") return super.statement({ ...statement, condition });
    const [then, otherwise] = [this.arm(statement.then), this.arm(statement.otherwise)];
    if (this.isEarly(condition)) this.copy(when(condition, then.early, otherwise.early));
    else for (const each of [...then.early, ...otherwise.early]) this.sink.push(each);
    return [when(condition, then.late, otherwise.late)];
  }

  protected override statement(statement: Statement): Statement[] {
    if (statement.kind === "if") return this.branch(statement);
    if (statement.kind === "invoke" && callsAtMatchTime(statement)) {
      this.sink.push({ ...statement, call: this.staticCall(statement.call) });
      return [];
    }
    const folded = super.statement(statement);
    for (const each of this.startup.splice(0)) this.sink.push(each);
    const [first] = statement.kind === "set" ? folded : [];
    if (first?.kind === "set" && first.target.kind === "cell") {
      const { target, value } = first;
      if (!this.fixed.has(target) || !this.isEarly(value)) return folded;
      this.earlyCells.add(target);
      if (target.variable.storage === "local") this.copy(set(target, value));
    }
    return folded;
  }

  private withoutIdleCopies(statements: readonly Statement[], needed: Set<Tree>): Statement[] {
    const kept: Statement[] = [];
    for (let each of statements.toReversed()) {
      if (this.copies.has(each) && each.kind === "set" && !needed.has(each.target)) continue;
      if (this.copies.has(each) && each.kind === "if") {
        const [then, otherwise] = [each.then, each.otherwise].map((arm) =>
          this.withoutIdleCopies(arm, needed),
        );
        if (then.length + otherwise.length === 0) continue;
        each = when(each.condition, then, otherwise);
      }
      for (const node of nodesOf([each])) needed.add(node);
      kept.push(each);
    }
    return kept.reverse();
  }

  early(): Statement[] {
    const initial = [...this.initial].map(([cell, value]) => set(cell, value));
    return [...initial, ...this.lookedUp, ...this.withoutIdleCopies(this.sink, new Set())];
  }
}
