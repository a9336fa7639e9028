// The graph of how control flows through a function. A junction is a node at which, whenever the counts can be read,
// the flows in add up to the flows out. So one of its edges can be worked out from the others. Where control may pause
// or leave unseen (a trap, a call, a probe that exits), an edge ends without a junction.
import { arrival, before, commit } from "../match/points.js";
import type { Control } from "../../wasm/control.js";
import type { Code } from "../../wasm/scan.js";
import type { Chain } from "./chains.js";
import { Edge, Junction } from "./flow-solver.js";
import type { Group, Sum } from "./group.js";
import type { BlockNode, Successor } from "./block-graph.js";

/** What may keep control from passing an instruction and its probes, from the least to the most disruptive. */
export const LEAK = { none: 0, trap: 1, probe: 2, escape: 3 } as const;

/** The greatest leak of the instructions from `start` up to, but without, `end`. */
export function leakIn(leaks: Uint8Array, start: number, end: number): number {
  let leak: number = LEAK.none;
  for (let index = start; index < end; index++) leak = Math.max(leak, leaks[index]);
  return leak;
}

/** What is known of a function in which no probe changes a value or replaces an instruction. */
export interface FunctionFlow {
  readonly code: Code;
  readonly control: Control;
  readonly nodes: readonly BlockNode[];
  /** For each instruction: whether it may trap, and its `LEAK`. */
  readonly traps: Uint8Array;
  readonly leaks: Uint8Array;
  readonly chains: readonly Chain[];
  /** Set if the only deferrable update of the function's groups is to add to this one sum. */
  readonly sum: Sum | undefined;
}

export interface FlowBlock {
  readonly start: number;
  readonly end: number;
  /**
   * The edges that count how often it starts and how often it completes: one and the same if it cannot trap. Absent if
   * a probe may leave the function.
   */
  readonly head?: Edge<Meter>;
  readonly tail?: Edge<Meter>;
  /** The junction at its end, if `head` flows into that. The edges for the traps of its chains leave from there. */
  readonly exit?: Junction<Meter>;
}

/** A place for code that counts an edge. With `taken`, the code runs only when the `br_if` at the point branches. */
export interface Meter {
  readonly point: number;
  readonly side: "first" | "last" | "taken";
  readonly loopDepth: number;
}

export interface Metered {
  readonly meter: Meter;
  readonly group: Group;
}

// The guesses at how often code runs decide only where the counters go.
const ROUNDS_OF_A_LOOP = 8;
const ODDS = { plain: 1, back: 4, exit: 0.25, doomed: 0.001 };
/** A counter on the taken side of a branch costs an extra jump. */
const COST_OF_DETOUR = 1.5;
/** Deep nesting would take a guess to zero or infinity. */
const clamped = (frequency: number): number => Math.min(1e100, Math.max(1e-100, frequency));

function oddsOf(from: BlockNode, { start, block, exitsLoop }: Successor): number {
  if (start <= from.start) return ODDS.back;
  if (block?.isDoomed) return ODDS.doomed;
  return exitsLoop ? ODDS.exit : ODDS.plain;
}

/** The internal probes of a function's entry come ahead of its first block. */
const meterAtStart = ({ start, loopDepth }: BlockNode): Meter =>
  start === 0
    ? { point: before(0), side: "last", loopDepth }
    : { point: arrival(start), side: "first", loopDepth };

const meterAtEnd = ({ end, loopDepth }: BlockNode, side: Meter["side"]): Meter => ({
  point: commit(end),
  side,
  loopDepth,
});

export function buildFlowGraph({ code, nodes, leaks }: FunctionFlow, isExact: boolean): FlowBlock[] {
  // An engine may stop the program at the head of a loop, ahead of its first instruction. For exact counts the flow is
  // cut there. Otherwise that is taken for a trap in the block.
  const leakOf = ({ start, end, isLoopHead }: BlockNode): number =>
    Math.max(leakIn(leaks, start, end + 1), isLoopHead && !isExact ? LEAK.trap : LEAK.none);
  const blockLeaks = nodes.map(leakOf);
  const entrances = nodes.map(({ number, start, isHandler, isLoopHead }) => {
    const isCut = start === 0 || isHandler || (isLoopHead && isExact);
    return isCut || blockLeaks[number] === LEAK.escape ? undefined : new Junction<Meter>();
  });

  const arrivals = new Float64Array(nodes.length).fill(1, 0, 1);
  return nodes.map((node): FlowBlock => {
    const { number, start, end, successors } = node;
    const leak = blockLeaks[number];
    const frequency = clamped(arrivals[number] * (node.isLoopHead ? ROUNDS_OF_A_LOOP : 1));
    const goesOn = leak !== LEAK.escape && successors.length > 0 && code.opcode(end).flow !== "call";
    const exit = goesOn ? new Junction<Meter>() : undefined;
    let total = 0;
    for (const successor of successors) total += oddsOf(node, successor);
    for (const successor of successors) {
      const { block, isMeterable } = successor;
      const share = (frequency * oddsOf(node, successor)) / total;
      if (block) arrivals[block.number] += share;
      const meter = isMeterable ? meterAtEnd(node, "taken") : undefined;
      new Edge(exit, block && entrances[block.number], share * COST_OF_DETOUR, meter);
    }
    if (leak === LEAK.escape) return { start, end };
    const head = new Edge(entrances[number], leak ? undefined : exit, frequency, meterAtStart(node));
    const tail = leak ? exit && new Edge(undefined, exit, frequency, meterAtEnd(node, "last")) : head;
    return { start, end, head, tail, exit: leak ? undefined : exit };
  });
}
