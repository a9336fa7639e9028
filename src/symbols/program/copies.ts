// Where control enters and leaves one copy of a function of the source: a whole Wasm function, or an inlined call.
import type { Scope } from "../dwarf/index.js";
import { covers } from "../dwarf/ranges.js";
import type { Flow } from "./flow.js";
import { indexFrom } from "./prologue.js";

/** The step from one instruction to the next. `to` is the number of instructions if the function returns. */
export interface Edge {
  readonly from: number;
  readonly to: number;
}

/** Its first instruction, or the start of its own loop if that lies in one. Undefined if it has no code. */
export function entryOfCall(flow: Flow, { ranges }: Scope): number | undefined {
  const { code } = flow;
  const isInside = (index: number): boolean => covers(ranges, code.pcs[index]);
  const low = ranges.reduce((least, range) => Math.min(least, range.low), Infinity);
  const first = indexFrom(code, low);
  if (!isInside(first)) return undefined;
  const own = flow.loopsAround(first).find(({ repeats }) => repeats.length > 0 && repeats.every(isInside));
  return own?.start ?? first;
}

/** All that can be reached from `starts`. */
function closure(starts: Iterable<number>, next: (index: number) => readonly number[]): Set<number> {
  const reached = new Set(starts);
  for (const index of reached) for (const each of next(index)) reached.add(each);
  return reached;
}

/**
 * An optimiser mixes the code of an inlined call with its caller's. So a call ends only where none of its code can run
 * any more, short of entering it again. Each entry is then followed by one of these edges, or by a trap or a throw.
 */
export function exitsOf(flow: Flow, entry: number, call?: Scope): Edge[] {
  const { code } = flow;
  const onwards = (index: number): number[] =>
    flow.successors(index).filter((each) => each !== entry && each < code.length);
  const reached = closure([entry], onwards);
  const predecessors = new Map([...reached].map((index) => [index, [] as number[]]));
  for (const index of reached) for (const each of onwards(index)) predecessors.get(each)!.push(index);
  const own = [...reached].filter(
    (index) => !call || index === entry || covers(call.ranges, code.pcs[index]),
  );
  const underWay = closure(own, (index) => predecessors.get(index)!);
  return [...underWay]
    .sort((left, right) => left - right)
    .flatMap((from) =>
      flow.successors(from).flatMap((to) => (to === entry || !underWay.has(to) ? { from, to } : [])),
    );
}
