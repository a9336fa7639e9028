// Ends the matching of a huge function as soon as its probes' code cannot fit.
import { requireFit } from "../ir/code-size.js";
import type { Statement } from "../script/tree.js";
import { nodesOf, type Tree } from "../script/visit.js";
import type { Code } from "../../wasm/scan.js";
import type { Action } from "./actions.js";

/** A shorter function is matched in little time anyway. */
const LONG = 50_000;
/** Each is a constant, a read or a write, of two bytes or more. */
const SHORT = new Set(["const", "cell", "state", "bound", "set"]);

/** Without its children. An assignment's target may count as one. */
function bytesOf(node: Tree): number {
  if (node.kind === "set" && node.target.kind !== "cell") return 0;
  return node.kind === "chain" ? node.steps.length : SHORT.has(node.kind) ? 2 : 0;
}

/** Other statements may merge with those of their neighbours, and leave no code. */
function needsCode(statement: Statement): boolean {
  if (statement.kind === "if") return [...statement.then, ...statement.otherwise].some(needsCode);
  if (statement.kind !== "set") return statement.kind === "invoke" || statement.kind === "loop";
  return statement.target.kind !== "cell" || statement.target.variable.storage !== "site";
}

export class LeastSize {
  private readonly known = new Map<Action, number>();
  private bytes = 0;

  constructor(private readonly code: Code) {}

  add(action: Action): void {
    if (this.code.length < LONG) return;
    if (!this.known.has(action)) {
      const nodes = nodesOf(action.statements.filter(needsCode));
      this.known.set(
        action,
        nodes.reduce((sum, node) => sum + bytesOf(node), 0),
      );
    }
    requireFit(this.code.fid, (this.bytes += this.known.get(action)!));
  }
}
