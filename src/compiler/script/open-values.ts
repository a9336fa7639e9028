// Code that only hands `pc` or its kin to a function is the same at all sites, but for those constants. So they stay
// open until the code is generated, and the sites share the work of folding and planning it.
import { EXTENT } from "../events/binding.js";
import { Optimiser } from "./optimise.js";
import type { Call, Cell, Expr, Statement } from "./tree.js";

export class SharingOptimiser extends Optimiser {
  hasOpenValues = false;
  /** The locals that only ever hold such a value. */
  private readonly aliases = new Map<Cell, Expr>();
  /** Code for start-up is generated away from its site. */
  private isAtStartup = false;

  private varying(expr: Expr): Expr | undefined {
    if (expr.kind === "cell") return this.aliases.get(expr);
    const varies =
      expr.kind === "bound" && expr.origin.kind === "static" && EXTENT[expr.origin.extent] >= EXTENT.function;
    return varies ? expr : undefined;
  }

  protected override argumentsOf(call: Call): Expr[] {
    if (call.callee.kind !== "function" || this.isAtStartup) return super.argumentsOf(call);
    return call.args.map((arg) => {
      const open = this.varying(arg);
      this.hasOpenValues ||= open !== undefined;
      return open ?? this.expression(arg);
    });
  }

  override expression(expr: Expr): Expr {
    return super.expression((expr.kind === "cell" && this.aliases.get(expr)) || expr);
  }

  protected override statement(statement: Statement): Statement[] {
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
