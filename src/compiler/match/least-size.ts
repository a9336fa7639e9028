// Ends the matching of a huge function as soon as its probes' code cannot fit.
import { entryOf } from "../../state/grouping.js";
import { CONSTRUCT_BYTES, requireFit } from "../ir/code-size.js";
import type { Statement } from "../script/tree.js";
import { nodesOf, type Tree } from "../script/visit.js";
import { OP, type Opcode } from "../../wasm/opcodes/index.js";
import type { Control } from "../../wasm/control.js";
import type { Code } from "../../wasm/scan.js";
import type { Action } from "./actions.js";
import type { Match } from "./matcher.js";

/** A shorter function is matched in little time anyway. */
const LONG = 50_000;
/** Each is a constant, a read or a write, of two bytes or more. */
const SHORT = new Set(["const", "cell", "state", "bound", "set"]);

/** Without its children. An assignment's target may count as one. */
function bytesOf(node: Tree): number {
  if (node.kind === "set" && node.target.kind !== "cell") return 0;
  return node.kind === "chain" ? node.steps.length : SHORT.has(node.kind) ? 2 : 0;
}

const readsState = (trees: readonly Tree[]): boolean => nodesOf(trees).some((node) => node.kind === "state");

/** Other statements may merge with those of their neighbours, and leave no code. */
function needsCode(statement: Statement): boolean {
  if (statement.kind === "if") return [...statement.then, ...statement.otherwise].some(needsCode);
  if (statement.kind === "addToMap") return readsState(statement.key);
  if (statement.kind !== "set") return statement.kind === "invoke" || statement.kind === "loop";
  return statement.target.kind !== "cell" || statement.target.variable.storage !== "site";
}

/** Which way a branch goes follows from no other count, so it takes a counter: two addresses, a load, 1, a sum, a store. */
const COUNTER_BYTES = 17;
/** What the few counters that are globals, or lie at short addresses, may save on that. */
const COUNTER_SAVINGS = 10_000;

const countsWays = (statement: Statement): boolean =>
  statement.kind === "add" && statement.target.variable.storage === "site" && readsState([statement.amount]);

/** Binaryen leaves out dead code and labels that nothing names, and writes numbers as briefly as it can. */
function ownBytes(code: Code, { live, targeted }: Control): number {
  let bytes = 0;
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (!live[index]) continue;
    if (opcode === OP.if || targeted[index]) bytes += CONSTRUCT_BYTES;
    else if (opcode === OP.br_table) bytes += 2 + code.instruction(index).values.length;
    else if (!opcode.isStructure) bytes += 1 + opcode.immediates.length;
  }
  return bytes;
}

export class LeastSize {
  private readonly known = new Map<Action, { readonly bytes: number; readonly countsWays: boolean }>();
  private bytes = -COUNTER_SAVINGS;
  private lastCounted = -1;

  constructor(
    private readonly code: Code,
    control: Control,
    isReplaceable: (opcode: Opcode) => boolean,
  ) {
    if (code.length >= LONG && !code.contains(isReplaceable)) this.bytes += ownBytes(code, control);
  }

  add({ action, index }: Match): void {
    if (this.code.length < LONG) return;
    const { statements, probe } = action;
    const least = entryOf(this.known, action, () => ({
      bytes: nodesOf(statements.filter(needsCode)).reduce((sum, node) => sum + bytesOf(node), 0),
      countsWays: [OP.if, OP.br_if].includes(probe.event.opcode!) && statements.some(countsWays),
    }));
    if (least.countsWays && index !== this.lastCounted)
      [this.bytes, this.lastCounted] = [this.bytes + COUNTER_BYTES, index];
    requireFit(this.code.fid, (this.bytes += least.bytes));
  }
}
