// Whether adding a value surely makes a sum grow. Its type does not tell: unsigned arithmetic wraps, so scripts
// subtract by adding a negated number or a difference, which may have come through variables and parameters.
import { entryOf } from "../../state/grouping.js";
import { bitsOf, isInteger, isSigned, type Scalar } from "../events/types.js";
import { parameterCells, type Cell, type Expr } from "./tree.js";
import { builtinNameOf, callOf, childrenOf, type Tree } from "./visit.js";

/** What is assigned, added or passed to each cell. `undefined` is a value that is not known. */
type Inflows = Map<Cell, (Expr | undefined)[]>;

const isUnsigned = (type: Scalar): boolean => isInteger(type) && !isSigned(type);

function inflowsOf(nodes: readonly Tree[]): Inflows {
  const inflows: Inflows = new Map();
  const flow = (cell: Cell, value?: Expr): unknown => entryOf(inflows, cell, () => []).push(value);
  for (const node of nodes) {
    if (node.kind === "set" && node.target.kind === "cell") flow(node.target, node.value);
    if (node.kind === "add") flow(node.target, node.amount);
    if (node.kind === "invoke") for (const cell of node.into) flow(cell);
    const call = callOf(node);
    if (call?.callee.kind === "function")
      parameterCells(call.callee.fn).forEach((cell, at) => flow(cell, call.args[at]));
  }
  return inflows;
}

const readsClock = (value?: Expr): boolean => value !== undefined && builtinNameOf(value) === "now";

/** `nodes` are all those of the program. */
export function gainTest(nodes: readonly Tree[]): (amount: Expr) => boolean {
  const inflows = inflowsOf(nodes);
  const doubtful = new Set<Cell>();
  const isTime = (value: Expr): boolean =>
    readsClock(value) || (value.kind === "cell" && inflows.get(value)?.every(readsClock) === true);

  function isGain(value?: Expr): boolean {
    if (value === undefined) return false;
    if (value.type === "bool") return true;
    switch (value.kind) {
      case "const":
        return typeof value.value === "bigint" && BigInt.asIntN(bitsOf(value.type), value.value) >= 0n;
      case "cast": {
        const { type } = value.value;
        return (isUnsigned(type) && bitsOf(type) < bitsOf(value.type)) || isGain(value.value);
      }
      case "choice":
        return isGain(value.then) && isGain(value.otherwise);
      case "sequence":
        return isGain(value.value);
      case "cell":
        return isUnsigned(value.type) && !doubtful.has(value);
      case "chain":
        // The one difference that is known not to wrap is the time since an earlier reading of the clock.
        if (value.steps.some(({ operator }) => operator === "-"))
          return value.steps.length === 1 && isTime(value.first);
        return isUnsigned(value.type) && (childrenOf(value) as Expr[]).every(isGain);
      case "call":
        return (
          isUnsigned(value.type) &&
          value.callee.kind === "builtin" &&
          value.args.every((arg) => arg.type !== value.type || isGain(arg))
        );
      case "bound":
      case "state":
        return isUnsigned(value.type);
      default:
        return false;
    }
  }

  // Doubt spreads from cell to cell until no more join.
  for (let known = -1; known < doubtful.size;) {
    known = doubtful.size;
    for (const [cell, values] of inflows)
      if (!doubtful.has(cell) && !values.every(isGain)) doubtful.add(cell);
  }
  return isGain;
}
