// Builds typed trees step by step, for the code that reads the source's variables.
import { isInteger, type Scalar } from "../../events/types.js";
import { wrap } from "../arithmetic.js";
import type { Operator } from "../syntax.js";
import * as tree from "../tree.js";
import type { Cell, Expr, Statement } from "../tree.js";

type Operand = Expr | number | bigint;

const typed = (type: Scalar, value: Operand): Expr =>
  typeof value === "object" ? tree.cast(value, type) : tree.constant(type, wrap(type, BigInt(value)));

/** The right operand takes the type of the left one. */
export function op(left: Expr, operator: Operator, right: Operand): Expr {
  const changesNothing = right === 0 && ["+", "<<", ">>"].includes(operator);
  return changesNothing ? left : tree.binary(left, operator, typed(left.type, right));
}

export function choose(condition: Expr, then: Expr, otherwise: Operand = 0): Expr {
  if (condition.kind === "const" && condition.value === 1n) return then;
  return tree.choice(condition, then, typed(then.type, otherwise));
}

/** The address in `whamm_core` of a copy of these bytes. */
export function addressOfBytes(bytes: Uint8Array): Expr {
  return {
    kind: "bound",
    type: "u32",
    n: 0,
    origin: { kind: "module", isAddress: true, value: () => bytes },
  };
}

export const isIntegerConstant = (expr: Expr): expr is tree.Const & { value: bigint } =>
  expr.kind === "const" && isInteger(expr.type) && typeof expr.value === "bigint";

/** Statements go to the innermost list that is open. An expression is valid only after those that came ahead of it. */
export class Builder {
  private open: Statement[] = [];

  /** Runs `build`, and appends the statements that it adds to `list`. */
  into<T>(list: Statement[], build: () => T): T {
    const outer = this.open;
    this.open = list;
    try {
      return build();
    } finally {
      this.open = outer;
    }
  }

  block(build: () => unknown): Statement[] {
    const list: Statement[] = [];
    this.into(list, build);
    return list;
  }

  add(...statements: Statement[]): void {
    this.open.push(...statements);
  }

  variable(initial: Expr): Cell {
    const [cell] = tree.temporary(initial.type).cells;
    this.set(cell, initial);
    return cell;
  }

  set(target: tree.Target, value: Operand): void {
    this.add(tree.set(target, typed(target.type, value)));
  }

  /** The value, in a form that costs nothing to use again. */
  hold(value: Expr): Expr {
    return value.kind === "const" || value.kind === "cell" || value.kind === "state"
      ? value
      : this.variable(value);
  }

  when(condition: Expr, then: () => unknown, otherwise: () => unknown = () => {}): void {
    if (condition.kind === "const") (condition.value ? then : otherwise)();
    else this.add(tree.when(condition, this.block(then), this.block(otherwise)));
  }

  /** `body` runs again and again, until a `leaveIf` in it holds. */
  repeat(body: () => unknown): void {
    this.add({ kind: "loop", body: this.block(body) });
  }

  leaveIf(condition: Expr): void {
    this.add(tree.when(condition, [{ kind: "break" }]));
  }

  callCore(name: string, ...args: Expr[]): void {
    this.add(tree.coreAction(name, ...args));
  }

  print(text: string): void {
    if (text) this.callCore("print_str", tree.constant("str", text));
  }
}
