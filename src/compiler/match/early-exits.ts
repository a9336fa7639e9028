// A run must end where a probe may leave the function, or its `instr_count` would hold instructions that never execute.
import { callsBuiltin, type Probe } from "../script/program.js";
import type { Boundaries, Boundary } from "./blocks.js";
import { before, commit, instructionAt } from "./points.js";

export const leavesInRun = ({ event, body }: Probe): boolean =>
  (event.package === "opcode" || event.package === "block") && callsBuiltin(body, "return_early", "exit");

/** The first instruction that a probe at this point keeps from being counted. */
export function cutAt({ event }: Probe, point: number): number {
  const index = instructionAt(point);
  return event.mode === "alt" || event.mode === "commit" || point === commit(index) ? index + 1 : index;
}

export function cutRuns(runs: Boundaries, cuts: ReadonlySet<number>): Boundaries {
  if (cuts.size === 0) return runs;
  const parts = new Map<number, Boundary>();
  for (const [first, { instructionCount }] of runs) {
    const end = first + instructionCount!;
    for (let [start, index] = [first, first + 1]; index <= end; index++) {
      if (index < end && !cuts.has(index)) continue;
      parts.set(start, { point: before(start), instructionCount: index - start });
      start = index;
    }
  }
  return parts;
}
