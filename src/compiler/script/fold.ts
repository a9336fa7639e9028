// Specialises a typed tree for one site: what is known at match time becomes a constant.
import { fail, type Span } from "../../diagnostics/diagnostic.js";
import { EXTENT, type Origin } from "../events/binding.js";
import type { Application, Constant, Place } from "../events/place.js";
import { isFloat, isInteger, isMap } from "../events/types.js";
import { applyOperator, applyUnary, convert } from "./arithmetic.js";
import { synonymsOf } from "../events/script-names.js";
import { foldBuiltin } from "./fold-builtins.js";
import { Rebuilder } from "./rebuild.js";
import type { Of } from "./syntax.js";
import { constant, isComparison, isLogical, sequence, when, zeroOf } from "./tree.js";
import type { Call, Cell, Const, Expr, Statement, Step, Target } from "./tree.js";
import { builtinNameOf, callOf, callsAtMatchTime, cellsWrittenBy, nodesOf, type Tree } from "./visit.js";

/** What folding needs from outside the script. */
export interface World {
  readonly app: Application;
  /** Whether functions may be inlined, and code folded by the ranges of its values. */
  readonly optimises?: boolean;
  memoryOf(library: string): number;
  /** Runs a `@static` call. */
  callNow(library: string, name: string, args: readonly Const[], span?: Span): bigint | number | undefined;
}

const isOfFrame = (node: Tree): node is Cell => node.kind === "cell" && node.variable.storage === "frame";

const writesFrameUnseen = (node: Tree): boolean => builtinNameOf(node) === "restart_depth";

/** The cells that keep the value that they first get, and those of the frame that are only read. */
export function fixedCells(trees: readonly Tree[]): Set<Cell> {
  const [written, rewritten] = [new Set<Cell>(), new Set<Cell>()];
  const atStartup = new Set(nodesOf(trees.filter(({ kind }) => kind === "startup")));
  const nodes = nodesOf(trees);
  for (const node of nodes) {
    for (const cell of cellsWrittenBy(node)) {
      const { storage } = cell.variable;
      const isFirst =
        node.kind === "set" &&
        !written.has(cell) &&
        (storage === "local" || (storage === "site" && atStartup.has(node)));
      (isFirst ? written : rewritten).add(cell);
    }
  }
  const ofFrame = nodes.some(writesFrameUnseen) ? [] : nodes.filter(isOfFrame);
  return new Set(
    [...written, ...ofFrame].filter((cell) => !rewritten.has(cell) && !isMap(cell.variable.type)),
  );
}

/** An address of constant bytes is not known until the code is generated. */
export const isValue = (expr: Expr): expr is Const & { value: bigint | number | string } =>
  expr.kind === "const" && !(expr.value instanceof Uint8Array);
const isTrue = (expr: Const): boolean => expr.value !== 0n;
export const isPure = (expr: Expr): boolean =>
  !nodesOf([expr]).some((node) => callOf(node) || node.kind === "sequence");

/** A value that folding has taken from its place. */
export interface Reading {
  readonly origin: Of<Origin, "static">;
  readonly n: number;
  readonly value: Constant;
}

export class ConstantFolder extends Rebuilder {
  readonly readings: Reading[] = [];
  /** Whether the same readings give the same result. */
  isRepeatable = true;
  /** How widely the result holds: the narrowest extent of the values that went into it. */
  extent: number = EXTENT.module;
  /** What `startup` statements do, apart from setting constants. */
  readonly startup: Statement[] = [];
  /** The constant first values of per-site cells. */
  readonly initial = new Map<Cell, Const>();
  private readonly known = new Map<Cell, Const>();

  constructor(
    protected readonly world: World,
    protected readonly fixed: ReadonlySet<Cell>,
    private readonly place?: Place,
  ) {
    super();
  }

  protected argumentsOf({ args }: Call): Expr[] {
    return this.all(args);
  }

  private logic(expr: Of<Expr, "chain">): Expr {
    let first = this.expression(expr.first);
    let steps: Step[] = [];
    let hasEffects = false;
    for (const { operator, operand: unfolded } of expr.steps) {
      // Both sides are always folded, because whamm makes the `@static` calls of both.
      const operand = this.expression(unfolded);
      const decides = (side: Const): boolean => isTrue(side) === (operator === "||");
      if (steps.length === 0 && first.kind === "const") first = decides(first) ? first : operand;
      else if (operand.kind !== "const") steps.push({ operator, operand });
      else if (decides(operand)) {
        hasEffects ||= !isPure({ ...expr, first, steps });
        if (hasEffects) steps.push({ operator, operand });
        else [first, steps] = [operand, []];
      }
    }
    return steps.length === 0 ? first : { ...expr, first, steps };
  }

  private chain(expr: Of<Expr, "chain">): Expr {
    if (isLogical(expr.steps[0].operator)) return this.logic(expr);
    let first = this.expression(expr.first);
    const steps: Step[] = [];
    for (const { operator, operand: unfolded } of expr.steps) {
      const operand = this.expression(unfolded);
      const last = steps.at(-1);
      if (isValue(operand) && !last && isValue(first)) {
        const isSynonym =
          this.place &&
          /^[=!]=$/.test(operator) &&
          synonymsOf(this.place.app, first.value).includes(operand.value);
        const value = applyOperator(
          operand.type,
          operator,
          isSynonym ? operand.value : first.value,
          operand.value,
        );
        // A division by zero stays, to trap if it is ever reached.
        if (value === undefined) steps.push({ operator, operand });
        else first = constant(isComparison(operator) ? "bool" : operand.type, value);
      } else if (
        isValue(operand) &&
        isInteger(operand.type) &&
        operator === "+" &&
        last?.operator === "+" &&
        isValue(last.operand)
      ) {
        steps[steps.length - 1] = {
          operator,
          operand: constant(
            operand.type,
            applyOperator(operand.type, operator, last.operand.value, operand.value)!,
          ),
        };
      } else if (!(operand.kind === "const" && operand.value === 0n && operator === "+"))
        steps.push({ operator, operand });
    }
    return steps.length === 0 ? first : { ...expr, first, steps };
  }

  /** The call with its arguments folded, or its value. */
  private call(call: Call): Call | { readonly value: Constant | undefined } {
    const { callee, span } = call;
    const args = this.argumentsOf(call);
    const isKnown = args.every(isValue);
    if (callee.kind === "library" && callee.atMatchTime) {
      if (!args.every((arg) => isValue(arg) || (arg.kind === "const" && isFloat(arg.type))))
        fail("the arguments of a `@static` call must be known at match time", "remove `@static`", span);
      this.extent = EXTENT.site;
      this.isRepeatable = false;
      return { value: this.world.callNow(callee.library, callee.name, args as Const[], span) };
    }
    if (callee.kind !== "builtin" || !callee.builtin.folds || !isKnown) return { ...call, args };
    return {
      value: foldBuiltin(
        callee.builtin.name,
        (args as Const[]).map(({ value }) => value),
        this.world.app,
        span,
      ),
    };
  }

  override expression(expr: Expr): Expr {
    switch (expr.kind) {
      case "cell":
        return this.known.get(expr) ?? expr;
      case "bound": {
        const { origin, type, n } = expr;
        if (origin.kind === "module") return constant(type, origin.value(this.world.app));
        if (!this.place) return expr;
        this.extent = Math.max(this.extent, EXTENT[origin.extent]);
        const value = origin.value(this.place, n);
        this.readings.push({ origin, n, value });
        return constant(type, value);
      }
      case "memory":
        return constant(expr.type, BigInt(this.world.memoryOf(expr.library)));
      case "unary": {
        const operand = this.expression(expr.operand);
        return isValue(operand)
          ? constant(expr.type, applyUnary(expr.type, expr.operator, operand.value))
          : { ...expr, operand };
      }
      case "chain":
        return this.chain(expr);
      case "cast": {
        const value = this.expression(expr.value);
        const converted = isValue(value) ? convert(value.value, expr.type) : undefined;
        return converted === undefined ? { ...expr, value } : constant(expr.type, converted);
      }
      case "choice": {
        const [condition, then, otherwise] = this.all([expr.condition, expr.then, expr.otherwise]);
        return condition.kind === "const"
          ? isTrue(condition)
            ? then
            : otherwise
          : { ...expr, condition, then, otherwise };
      }
      case "call": {
        const call = this.call(expr);
        return "value" in call
          ? constant(expr.type, call.value ?? zeroOf(expr.type).value)
          : { ...expr, args: call.args };
      }
      case "sequence": {
        const statements = this.statements(expr.statements);
        return sequence(statements, this.expression(expr.value));
      }
      default:
        return super.expression(expr);
    }
  }

  private assignment(target: Target, unfolded: Expr): Statement[] {
    if (target.kind === "field") target = this.expression(target) as Target;
    const value = this.expression(unfolded);
    if (target.kind !== "cell" || value.kind !== "const" || !this.fixed.has(target))
      return [{ kind: "set", target, value }];
    this.known.set(target, value);
    return target.variable.storage === "local" ? [] : [{ kind: "set", target, value }];
  }

  protected hasValueAtStartup({ variable }: Cell): boolean {
    return variable.name === "" || !/local|frame/.test(variable.storage);
  }

  private hoist({ statements, span }: Of<Statement, "startup">): void {
    const folded = this.statements(statements);
    const needsSite = (node: Tree): boolean =>
      node.kind === "state" || (node.kind === "cell" && !this.hasValueAtStartup(node));
    if (nodesOf(folded).some(needsSite)) {
      fail(
        "this runs once, at start-up, when operands and locals have no values yet",
        "assign it in a statement of its own",
        span,
      );
    }
    for (const each of folded) {
      const isConstant =
        each.kind === "set" &&
        each.target.kind === "cell" &&
        each.target.variable.storage === "site" &&
        each.value.kind === "const";
      if (isConstant) this.initial.set(each.target as Cell, each.value as Const);
      else this.startup.push(each);
    }
  }

  protected override statement(statement: Statement): Statement[] {
    switch (statement.kind) {
      case "set":
        return this.assignment(statement.target, statement.value);
      case "add": {
        const amount = this.expression(statement.amount);
        return amount.kind === "const" && amount.value === 0n ? [] : [{ ...statement, amount }];
      }
      case "invoke": {
        const call = this.call(statement.call);
        return "value" in call ? [] : [{ ...statement, call }];
      }
      case "if": {
        const condition = this.expression(statement.condition);
        if (condition.kind === "const")
          return this.statements(isTrue(condition) ? statement.then : statement.otherwise);
        return [when(condition, this.statements(statement.then), this.statements(statement.otherwise))];
      }
      case "startup":
        this.hoist(statement);
        return [];
      default:
        return super.statement(statement);
    }
  }
}

/** Folds code that belongs to no site. */
export function foldAlone(world: World, statements: readonly Statement[]): Statement[] {
  return new ConstantFolder(world, fixedCells(statements)).statements(statements);
}

/** The expression's value at a place, if it has one. A library's answer may differ each time, so none is asked. */
export function valueAt(place: Place, expr: Expr): Const | undefined {
  if (nodesOf([expr]).some((node) => node.kind === "memory" || callsAtMatchTime(node))) return undefined;
  const folded = new ConstantFolder({ app: place.app } as World, new Set(), place).expression(expr);
  return isValue(folded) ? folded : undefined;
}
