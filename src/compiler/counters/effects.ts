// What a piece of probe code needs from its site, and what it can see.
import { isFloat } from "../events/types.js";
import type { Program } from "../script/program.js";
import type { Cell, Expr, Variable } from "../script/tree.js";
import { callOf, cellsWrittenBy, nodesOf, type Tree } from "../script/visit.js";

export interface Effects {
  /** How many operands and results, from the top of the stack, must be in locals. */
  readonly args: number;
  readonly results: number;
  /** How many of the function's arguments must be kept until it ends. */
  readonly params: number;
  readonly writesStack: boolean;
  readonly cells: ReadonlySet<Cell>;
  readonly scriptVariables: readonly Variable[];
  /** It may leave, or let the host or the application look at any variable. */
  readonly isOpaque: boolean;
  /** It may trap, overflow the stack or be interrupted. */
  readonly mayStop: boolean;
}

const NEED_ALL_OPERANDS = new Set(["alt_call_by_id", "alt_call_by_name", "dup_at"]);

const isHarmlessDivisor = (divisor: Expr): boolean =>
  isFloat(divisor.type) || (divisor.kind === "const" && (divisor.value as bigint) > 0n);

function stops(node: Tree): boolean {
  if (node.kind === "chain")
    return node.steps.some(({ operator, operand }) => "/%".includes(operator) && !isHarmlessDivisor(operand));
  if (node.kind === "cast") return isFloat(node.value.type) && !isFloat(node.type);
  return /^(call|invoke|entry|addToMap|loop)$/.test(node.kind);
}

export function effectsOf(trees: readonly Tree[], { libraries }: Program): Effects {
  const cells = new Set<Cell>();
  const depths = { arg: 0, res: 0, local: 0, param: 0, global: 0, result: 0 };
  let [writesStack, isOpaque, mayStop] = [false, false, false];
  for (const node of nodesOf(trees)) {
    for (const cell of node.kind === "cell" ? [node] : cellsWrittenBy(node)) cells.add(cell);
    if (node.kind === "state") depths[node.space] = Math.max(depths[node.space], node.index + 1);
    writesStack ||= node.kind === "set" && node.target.kind === "state";
    mayStop ||= stops(node);
    const callee = callOf(node)?.callee;
    if (callee?.kind === "builtin" && NEED_ALL_OPERANDS.has(callee.builtin.name)) depths.arg = Infinity;
    if (callee?.kind === "library")
      isOpaque ||= libraries.get(callee.library)!.fromHost === true || callee.name.startsWith("print_map");
    else if (callee) isOpaque ||= callee.kind === "function" || callee.builtin.escapes === true;
  }
  const scriptVariables = [...new Set([...cells].map(({ variable }) => variable))].filter(
    ({ storage }) => storage === "script",
  );
  return {
    args: depths.arg,
    results: depths.res,
    params: depths.param,
    writesStack,
    cells,
    scriptVariables,
    isOpaque,
    mayStop,
  };
}

export function combine(one: Effects, other: Effects): Effects {
  return {
    args: Math.max(one.args, other.args),
    results: Math.max(one.results, other.results),
    params: Math.max(one.params, other.params),
    writesStack: one.writesStack || other.writesStack,
    cells: one.cells,
    scriptVariables: [...one.scriptVariables, ...other.scriptVariables],
    isOpaque: one.isOpaque || other.isOpaque,
    mayStop: one.mayStop || other.mayStop,
  };
}
