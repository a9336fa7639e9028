import { OP, type Opcode } from "./opcodes/index.js";
import type { Code } from "./scan.js";
import { findStackMismatches } from "./stack.js";

/** The nesting and reachability of one function's instructions. */
export interface Control {
  /** For an opener or arm, the arm or `end` that follows it. For an `end`, its opener, or -1. */
  readonly partner: Int32Array;
  /** Whether control can arrive just ahead of the instruction from the one before it. */
  readonly live: Uint8Array;
  /** Whether some branch names the label of this opener. */
  readonly targeted: Uint8Array;
  /** Openers that never reach the code after their `end`, unless a probe replaces them. */
  readonly neverFinish: ReadonlySet<number>;
  /** See `findStackMismatches`. The code after such a jump stays dead, but the end of its arm is live. */
  readonly stackMismatches: ReadonlyMap<number, number>;
  /** Whether the function throws under a handler of its own. */
  readonly throwsUnderHandler: boolean;
}

interface Construct {
  readonly opener: number;
  arm: number;
  finishes: boolean;
  resumesAtEnd: boolean;
}

export const isThrow = (opcode: Opcode): boolean => opcode.flow === "leave" && opcode.category === "exn";
export const isHandler = (opcode: Opcode): boolean => opcode === OP.try || opcode === OP.try_table;

/** `isReplaceable` names the opcodes that an `alt` probe may take out, which brings dead code to life. */
export function analyseControl(code: Code, isReplaceable: (opcode: Opcode) => boolean): Control {
  const isRemoved = (opcode: Opcode): boolean => opcode.flow === "leave" && isReplaceable(opcode);
  const stackMismatches = code.contains(isRemoved)
    ? findStackMismatches(code, isRemoved)
    : new Map<number, number>();
  const partner = new Int32Array(code.length);
  const [live, targeted] = [new Uint8Array(code.length), new Uint8Array(code.length)];
  const neverFinish = new Set<number>();
  const open: Construct[] = [{ opener: -1, arm: -1, finishes: false, resumesAtEnd: false }];
  let [reachable, handlers, throwsUnderHandler] = [true, 0, false];

  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    const { flow } = opcode;
    const current = open[open.length - 1];
    if (flow === "arm" || flow === "close") {
      reachable ||= current.resumesAtEnd;
      current.resumesAtEnd = false;
      current.finishes ||= reachable;
      if (current.arm >= 0) partner[current.arm] = index;
    }
    live[index] = Number(reachable);
    if (flow === undefined || flow === "call") continue;

    if (reachable) {
      for (const label of code.labels(index)) {
        const { opener } = open[open.length - 1 - label];
        if (opener >= 0) targeted[opener] = 1;
      }
    }
    if (flow === "open") {
      open.push({ opener: index, arm: index, finishes: false, resumesAtEnd: false });
      handlers += Number(isHandler(opcode));
    } else if (flow === "arm") {
      current.arm = index;
      reachable = live[current.opener] === 1;
      current.finishes ||= isReplaceable(opcode);
    } else if (flow === "close") {
      const { opener, arm, finishes } = open.pop()!;
      partner[index] = opener;
      if (opener < 0) break;
      const construct = code.opcode(opener);
      handlers -= Number(isHandler(construct));
      const isSkipped = construct === OP.if && arm === opener;
      reachable =
        live[opener] === 1 && (finishes || isSkipped || (targeted[opener] === 1 && construct !== OP.loop));
      if (live[opener] && !reachable) {
        neverFinish.add(opener);
        reachable = isReplaceable(construct);
      }
    } else if (flow !== "branch" && reachable) {
      throwsUnderHandler ||= handlers > 0 && isThrow(opcode);
      current.resumesAtEnd = stackMismatches.has(index);
      reachable = isRemoved(opcode) && !stackMismatches.has(index);
    }
  }
  return { partner, live, targeted, neverFinish, stackMismatches, throwsUnderHandler };
}

/** The `end` or `delegate` of the construct to which an opener or arm belongs. */
export function endOf(code: Code, { partner }: Control, index: number): number {
  while (code.opcode(index).flow !== "close") index = partner[index];
  return index;
}
