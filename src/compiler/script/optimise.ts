// Folding that goes beyond constants, by what is known of the bits of integers. `-O0` leaves it out.
import { isInteger, isSigned } from "../events/types.js";
import { applyOperator } from "./arithmetic.js";
import { bitLength, isNatural, possibleBits } from "./bits.js";
import { fixedCells, ConstantFolder, type World } from "./fold.js";
import { inlineCalls } from "./inline.js";
import type { Of } from "./syntax.js";
import { constant, type Cell, type Expr, type Statement, type Step } from "./tree.js";
import { callsAtMatchTime, nodesOf } from "./visit.js";

type Chain = Of<Expr, "chain">;

const integerIn = (expr: Expr): bigint | undefined =>
  expr.kind === "const" && typeof expr.value === "bigint" && isInteger(expr.type) ? expr.value : undefined;

/** It cannot trap, and does nothing but give a value. */
function isInert(expr: Expr): boolean {
  if (expr.kind === "cast") return isInteger(expr.value.type) && isInert(expr.value);
  if (expr.kind !== "chain") return ["const", "cell", "state", "bound"].includes(expr.kind);
  return (
    isInert(expr.first) &&
    expr.steps.every(({ operator, operand }) =>
      operator === "/" || operator === "%" ? Boolean(integerIn(operand)) : isInert(operand),
    )
  );
}

/** Shifts and masks for powers of two, which not every engine's compiler finds. */
function reduce(step: Step): Step[] {
  const { operator, operand } = step;
  const { type } = operand;
  const value = integerIn(operand) ?? 0n;
  if (value === 1n && (operator === "*" || operator === "/")) return [];
  if (value <= 0n || (value & (value - 1n)) !== 0n || isSigned(type)) return [step];
  if (operator === "%") return [{ operator: "&", operand: constant(type, value - 1n) }];
  if (operator !== "*" && operator !== "/") return [step];
  return [
    { operator: operator === "*" ? "<<" : ">>", operand: constant(type, BigInt(bitLength(value) - 1)) },
  ];
}

/** `x - (x & mask)` is `x & ~mask`. */
function roundingDown({ first, steps: [step, ...rest] }: Chain): readonly Step[] {
  const { operand } = step;
  if (step.operator === "-" && first.kind === "cell" && operand.kind === "chain" && operand.first === first) {
    const [{ operator, operand: mask }, more] = operand.steps;
    if (operator === "&" && !more && integerIn(mask) !== undefined) {
      const rounded = constant(mask.type, applyOperator(mask.type, "-", -1n, integerIn(mask)!)!);
      return [{ operator, operand: rounded }, ...rest];
    }
  }
  return [step, ...rest];
}

/** `x + 4 - 1` is `x + 3`, and `x + 1 - 1` is `x`. */
function joinConstants(steps: readonly Step[]): Step[] {
  const joined: Step[] = [];
  for (const step of steps) {
    const [last, { type }] = [joined.at(-1), step.operand];
    const [added, taken] = [last?.operator === "+" && integerIn(last.operand), integerIn(step.operand)];
    if (typeof added !== "bigint" || step.operator !== "-" || taken === undefined) joined.push(step);
    else if (added === taken) joined.pop();
    else
      joined[joined.length - 1] = {
        operator: "+",
        operand: constant(type, applyOperator(type, "-", added, taken)!),
      };
  }
  return joined;
}

export class Optimiser extends ConstantFolder {
  private readonly bits = new Map<Cell, bigint>();
  /** The locals that only ever hold a copy of another. */
  private readonly copies = new Map<Cell, Cell>();

  /** The value of a comparison with a constant, if it is the same at both ends of the range. */
  private decide({ first, steps: [{ operator, operand }, more] }: Chain): Expr | undefined {
    const limit = integerIn(operand);
    if (more || limit === undefined || !/^[<>]=?$/.test(operator) || !isInert(first)) return undefined;
    const most = possibleBits(first, this.bits);
    if (!isNatural(most, first.type)) return undefined;
    const [low, high] = [0n, most].map((end) => applyOperator(operand.type, operator, end, limit));
    return low === high ? constant("bool", low!) : undefined;
  }

  override expression(original: Expr): Expr {
    const expr = super.expression(original);
    if (expr.kind === "cell") return this.copies.get(expr) ?? expr;
    if (expr.kind !== "chain" || original.kind !== "chain") return expr;
    const steps = joinConstants(roundingDown(expr)).flatMap(reduce);
    return steps.length === 0 ? expr.first : (this.decide(expr) ?? { ...expr, steps });
  }

  protected isSettled(expr: Expr): expr is Cell {
    return expr.kind === "cell" && expr.variable.storage === "local" && this.fixed.has(expr);
  }

  protected override statement(original: Statement): Statement[] {
    const statements = super.statement(original);
    const [statement] = statements;
    if (original.kind === "addToMap" && statement.kind === "addToMap")
      return [{ ...statement, keyBits: statement.key.map((part) => possibleBits(part, this.bits)) }];
    // Between reading a part and writing it back, nothing may run that could settle it.
    if (original.kind === "add" && statement?.kind === "add" && isInert(statement.amount))
      return [{ ...statement, mayDefer: true }];
    if (original.kind !== "set" || statement?.kind !== "set") return statements;
    const { target, value } = statement;
    if (!this.isSettled(target)) return statements;
    if (value.kind === "cell" && /^(local|frame)$/.test(value.variable.storage) && this.fixed.has(value)) {
      this.copies.set(target, value);
      return [];
    }
    this.bits.set(target, possibleBits(value, this.bits));
    return statements;
  }
}

/** Dropping code would drop its `@static` calls, which a library may count on. */
export const mayOptimise = (world: World, statements: readonly Statement[]): boolean =>
  world.optimises === true && !nodesOf(statements).some(callsAtMatchTime);

/** Folds a function's body. */
export function foldFunction(world: World, body: readonly Statement[], params: readonly Cell[]): Statement[] {
  const optimises = mayOptimise(world, body);
  const statements = optimises ? inlineCalls(body).statements : body;
  const fixed = fixedCells(statements);
  for (const cell of params) fixed.delete(cell);
  return new (optimises ? Optimiser : ConstantFolder)(world, fixed).statements(statements);
}
