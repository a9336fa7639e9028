// Ends the matching of a huge function as soon as its probes' code cannot fit.
import { requireFit } from "../ir/code-size.js";
import type { Statement } from "../script/tree.js";
import { nodesOf } from "../script/visit.js";
import type { Code } from "../../wasm/scan.js";
import type { Action } from "./actions.js";

/** A shorter function is matched in little time anyway. */
const LONG = 50_000;
/** Each is a constant or a read, of two bytes or more. */
const LEAVES = new Set(["const", "cell", "state", "bound"]);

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
      const leaves = nodesOf(action.statements.filter(needsCode)).filter(({ kind }) => LEAVES.has(kind));
      this.known.set(action, 2 * leaves.length);
    }
    requireFit(this.code.fid, (this.bytes += this.known.get(action)!));
  }
}
