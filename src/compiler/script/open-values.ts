// Code that only hands on or stores what it makes of `pc` and its kin is the same at all sites, but for those
// constants. So they stay open until the code is generated, and the sites share the work of folding and planning it.
import { EXTENT } from "../events/binding.js";
import type { Place } from "../events/place.js";
import { isValue, ConstantFolder } from "./fold.js";
import { Optimiser } from "./optimise.js";
import { Rebuilder } from "./rebuild.js";
import { constant, type Call, type Cell, type Const, type Expr, type Statement } from "./tree.js";
import { nodesOf, type Tree } from "./visit.js";

const NO_CELLS = new Set<Cell>();

const varies = (node: Tree): boolean =>
  node.kind === "bound" && node.origin.kind === "static" && EXTENT[node.origin.extent] >= EXTENT.function;

/** It folds to a value if its children do. A division may not, and neither may a cast of a float. */
function alwaysFolds(node: Tree): boolean {
  if (node.kind === "chain") return node.steps.every(({ operator }) => operator !== "/" && operator !== "%");
  if (node.kind === "const") return isValue(node);
  if (node.kind === "bound" && node.origin.isAddress) return false;
  return ["bound", "unary", "cast", "choice"].includes(node.kind) && !/^f(32|64)$/.test((node as Expr).type);
}

/** Puts values in the place of the locals that are assigned only once. */
class Substitution extends Rebuilder {
  /** Those that the expression itself assigns. */
  readonly inner = new Map<Cell, Expr>();

  constructor(
    private readonly isSettled: (expr: Expr) => expr is Cell,
    private readonly outer: (cell: Cell) => Expr,
  ) {
    super();
  }

  override expression(expr: Expr): Expr {
    if (expr.kind === "cell") return this.inner.get(expr) ?? this.outer(expr);
    if (expr.kind !== "sequence") return super.expression(expr);
    for (const statement of expr.statements) {
      if (statement.kind !== "set" || !this.isSettled(statement.target)) return expr;
      const value = this.expression(statement.value);
      if (!nodesOf([value]).every(alwaysFolds)) return expr;
      this.inner.set(statement.target, value);
    }
    return this.expression(expr.value);
  }
}

export class SharingOptimiser extends Optimiser {
  hasOpenValues = false;
  /** The locals that only ever hold such a value. */
  private readonly aliases = new Map<Cell, Expr>();
  /** Code for start-up is generated away from its site. */
  private isAtStartup = false;

  /** The expression as one bound variable, if it is known at each site and differs between them. */
  private varying(expr: Expr): Expr | undefined {
    if (expr.kind === "cell") return this.aliases.get(expr);
    if (expr.kind === "bound") return varies(expr) ? expr : undefined;
    const substitution = new Substitution(
      (each): each is Cell => this.isSettled(each),
      (cell) => this.aliases.get(cell) ?? super.expression(cell),
    );
    const formula = substitution.expression(expr);
    const nodes = nodesOf([formula]);
    if (!nodes.every(alwaysFolds) || !nodes.some(varies)) return undefined;
    // The other parts of a tuple may read them.
    for (const [cell, value] of substitution.inner) this.aliases.set(cell, this.asBound(value));
    return this.asBound(formula);
  }

  private asBound(formula: Expr): Expr {
    const { world } = this;
    const extents = nodesOf([formula]).flatMap((node) =>
      node.kind === "bound" && node.origin.kind === "static" ? [node.origin.extent] : [],
    );
    const extent = extents.includes("site") ? "site" : "function";
    const value = (place: Place): Const["value"] =>
      (new ConstantFolder(world, NO_CELLS, place).expression(formula) as Const).value;
    return { kind: "bound", type: formula.type, n: 0, origin: { kind: "static", extent, value } };
  }

  /** For a place where nothing is gained by knowing the value. */
  private leftOpen(expr: Expr): Expr {
    const open = this.isAtStartup ? undefined : this.varying(expr);
    this.hasOpenValues ||= open !== undefined;
    return open ?? this.expression(expr);
  }

  protected override argumentsOf(call: Call): Expr[] {
    return call.callee.kind === "builtin"
      ? super.argumentsOf(call)
      : call.args.map((arg) => this.leftOpen(arg));
  }

  /** Nothing unless the expression is such a value, perhaps under a cast. */
  private addend(expr: Expr): Expr | undefined {
    const bound = expr.kind === "cast" ? expr.value : expr;
    if (bound.kind !== "bound" || bound.origin.kind !== "static" || !bound.origin.isZero) return undefined;
    const test = super.expression({ ...bound, type: "bool", origin: bound.origin.isZero });
    return isValue(test) && test.value !== 0n ? constant(expr.type, 0n) : this.leftOpen(expr);
  }

  override expression(expr: Expr): Expr {
    const addend = this.isAtStartup ? undefined : this.addend(expr);
    if (addend) return addend;
    return super.expression((expr.kind === "cell" && this.aliases.get(expr)) || expr);
  }

  protected override statement(statement: Statement): Statement[] {
    if (statement.kind === "set" && statement.target.kind === "field") {
      const target = this.expression(statement.target) as typeof statement.target;
      return [{ ...statement, target, value: this.leftOpen(statement.value) }];
    }
    if (statement.kind === "set" && this.isSettled(statement.target)) {
      const value = this.varying(statement.value);
      if (value) {
        this.aliases.set(statement.target, value);
        return [];
      }
    }
    const wasAtStartup = this.isAtStartup;
    this.isAtStartup ||= statement.kind === "startup";
    const folded = super.statement(statement);
    this.isAtStartup = wasAtStartup;
    return folded;
  }
}
