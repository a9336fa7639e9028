// Walks a function's IR in the order of execution, and pairs each node with the instruction that it came from.
import { OP, OPCODES } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { TOKEN, type Anchors } from "./anchor.js";
import { kindNamed, kindOf, localOf, nodeIn, pushSlots, type Slot } from "./children.js";

export interface Pairing {
  /** By instruction; for an `end` or an arm, the anchor ahead of it. 0 where there is no node. */
  readonly slots: Uint32Array;
  /** The conditions of the guards, by instruction. */
  readonly switches: ReadonlyMap<number, Slot>;
  /** The rethrow of the handler around the body. */
  readonly handler?: Slot;
}

const kinds = (names: string): number[] => names.split(" ").map(kindNamed);
const [IF, DROP, NOP, LOCAL_GET, LOCAL_SET] = kinds("If Drop Nop LocalGet LocalSet");

const ROLE = { instruction: 0, scaffold: 1, opener: 2, lookalike: 3 };
const ROLES = new Uint8Array(256);
for (const kind of kinds("Block TupleMake TupleExtract Pop")) ROLES[kind] = ROLE.scaffold;
for (const kind of kinds("Loop Try TryTable")) ROLES[kind] = ROLE.opener;
for (const kind of kinds("Drop Unreachable Break")) ROLES[kind] = ROLE.lookalike;

/** The kind of node for each opcode. Those not listed are learnt on first sight, and must then stay the same. */
const KINDS = new Uint8Array(OPCODES.length);
const KNOWN = { nop: "Nop", drop: "Drop", unreachable: "Unreachable", br: "Break", br_if: "Break", if: "If" };
for (const [name, kind] of Object.entries(KNOWN)) KINDS[OP[name].id] = kindNamed(kind);

export function pair(root: Slot, code: Code, { tokens, marksDrops }: Anchors): Pairing {
  const slots = new Uint32Array(code.length);
  const switches = new Map<number, Slot>();
  const { localCount } = code;
  let next = 0;
  let lastDrop = 0;
  let handler: Slot | undefined;

  const mismatch = (): never => {
    throw new Error(
      `the IR of function ${code.fid} does not follow its code, near instruction ${tokens[next]}`,
    );
  };
  const consume = (slot: Slot, kind: number): void => {
    const token = tokens[next];
    if (next >= tokens.length || (KINDS[tokens[next + 1]] ||= kind) !== kind) mismatch();
    if (token >= 0) slots[token] = slot;
    else if (token <= TOKEN.switch) switches.set(TOKEN.switch - token, slot);
    else if (token === TOKEN.handler) handler = slot;
    next += 2;
  };
  const finish = (slot: Slot, node: number, kind: number): void => {
    if ((kind === LOCAL_GET || kind === LOCAL_SET) && localOf(node) >= localCount) return;
    if (marksDrops && kind === DROP) return void (lastDrop = slot);
    if (marksDrops && kind === NOP && tokens[next + 2] === TOKEN.dropMark) {
      consume(lastDrop, DROP);
      return consume(slot, kind);
    }
    if (ROLES[kind] !== ROLE.lookalike || KINDS[tokens[next + 1]] === kind) consume(slot, kind);
  };

  // A negative entry is a node whose operands are done.
  const pending: Slot[] = [root];
  while (pending.length > 0) {
    const entry = pending.pop()!;
    const slot = Math.abs(entry);
    const node = nodeIn(slot);
    const kind = kindOf(node);
    if (entry < 0) finish(slot, node, kind);
    else if (kind === IF) pending.splice(pushSlots(node, pending) - 1, 0, -slot);
    else {
      if (ROLES[kind] === ROLE.opener) consume(slot, kind);
      else if (ROLES[kind] !== ROLE.scaffold) pending.push(-slot);
      pushSlots(node, pending);
    }
  }
  if (next !== tokens.length) mismatch();
  return { slots, switches, handler };
}
