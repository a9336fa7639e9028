// Puts the bodies of small functions in the place of their calls, so that constant arguments fold.
import { entryOf } from "../../state/grouping.js";
import { memoised } from "../../symbols/memoised.js";
import { isMap } from "../events/types.js";
import { Rebuilder } from "./rebuild.js";
import { CORE, newVariable, parameterCells, sequence, set, temporary } from "./tree.js";
import type { Call, Cell, Expr, ScriptFunction, Statement, Variable } from "./tree.js";
import { alwaysLeaves, calleeOf, callOf, callsAtMatchTime, nodesOf, type Tree } from "./visit.js";

// In nodes of the tree: the largest function to inline, and how much one piece of code may grow.
const LARGEST = 120;
const GROWTH = 400;
/** How deep calls are followed. */
const ROUNDS = 4;

const has = (statements: readonly Statement[], kind: Tree["kind"]): boolean =>
  nodesOf(statements).some((node) => node.kind === kind);

/** The same code with assignments for its returns, unless that takes a jump or a second copy of something. */
function withoutReturns(statements: readonly Statement[], results: readonly Cell[]): Statement[] | undefined {
  const at = statements.findIndex((each) => has([each], "return"));
  if (at < 0) return [...statements];
  const [ahead, leaving, rest] = [statements.slice(0, at), statements[at], statements.slice(at + 1)];
  if (leaving.kind === "return")
    return [...ahead, ...results.map((cell, part) => set(cell, leaving.values[part]))];
  if (leaving.kind !== "if") return undefined;
  const arms = [leaving.then, leaving.otherwise];
  if (rest.length > 0 && !arms.some(alwaysLeaves)) return undefined;
  const [then, otherwise] = arms.map((arm) =>
    withoutReturns(alwaysLeaves(arm) ? arm : [...arm, ...rest], results),
  );
  return then && otherwise && [...ahead, { ...leaving, then, otherwise }];
}

/** A memory's id must be a constant, and inlining must not decide whether a script is right. */
const namesMemory = (node: Tree): boolean =>
  Object.keys(calleeOf(node, "builtin")?.builtin.params ?? {}).some((name) => name.endsWith("mem"));

/** Beside that, a call costs nothing. */
function prints(node: Tree): boolean {
  const callee = calleeOf(node, "library");
  return callee?.library === CORE && /^(print|put)/.test(callee.name);
}

interface Inlinable {
  readonly size: number;
  readonly hasLoop: boolean;
}

function examine(fn: ScriptFunction): Inlinable | undefined {
  const nodes = nodesOf(fn.body);
  const recurses = (node: Tree): boolean => calleeOf(node, "function")?.fn === fn;
  if (
    nodes.length > LARGEST ||
    nodes.some((node) => recurses(node) || prints(node) || namesMemory(node) || callsAtMatchTime(node))
  )
    return undefined;
  return withoutReturns(fn.body, []) && { size: nodes.length, hasLoop: has(fn.body, "loop") };
}

const examined = memoised(examine, new WeakMap());

/** Gives one copy of a function its own locals. */
class Renamer extends Rebuilder {
  readonly renamed = new Map<Variable, readonly Cell[]>();

  override cell(cell: Cell): Cell {
    const { variable } = cell;
    if (variable.storage !== "local") return cell;
    return entryOf(this.renamed, variable, () => newVariable(variable).cells)[variable.cells.indexOf(cell)];
  }
}

class Inliner extends Rebuilder {
  growth = 0;
  private conditions = 0;

  private expand({ callee, args }: Call, results: readonly Cell[]): Statement[] | undefined {
    if (callee.kind !== "function") return undefined;
    const { fn } = callee;
    const facts = examined(fn);
    // A loop under a condition is taken for the rare case.
    if (!facts || this.growth + facts.size > GROWTH || (facts.hasLoop && this.conditions > 0))
      return undefined;
    this.growth += Math.max(1, facts.size);
    const renamer = new Renamer();
    const passing = parameterCells(fn).flatMap((param, at) => {
      const arg = args[at];
      if (!isMap(param.variable.type) || arg.kind !== "cell") return [set(renamer.cell(param), arg)];
      renamer.renamed.set(param.variable, [arg]);
      return [];
    });
    return [...passing, ...withoutReturns(renamer.statements(fn.body), results)!];
  }

  override expression(original: Expr): Expr {
    const expr = super.expression(original);
    if (expr.kind !== "call") return expr;
    const { cells } = temporary(expr.type);
    const statements = this.expand(expr, cells);
    return statements ? sequence(statements, cells[0]) : expr;
  }

  protected override statement(original: Statement): Statement[] {
    if (original.kind === "if") {
      const condition = this.expression(original.condition);
      this.conditions++;
      const [then, otherwise] = [original.then, original.otherwise].map((arm) => this.statements(arm));
      this.conditions--;
      return [{ ...original, condition, then, otherwise }];
    }
    const [statement] = super.statement(original);
    return (statement.kind === "invoke" && this.expand(statement.call, statement.into)) || [statement];
  }
}

export function inlineCalls(original: readonly Statement[]): {
  statements: readonly Statement[];
  growth: number;
} {
  let statements = original;
  const inliner = new Inliner();
  const callsFunction = (node: Tree): boolean => callOf(node)?.callee.kind === "function";
  for (let round = 0; round < ROUNDS && nodesOf(statements).some(callsFunction); round++)
    statements = inliner.statements(statements);
  return { statements, growth: inliner.growth };
}
