// A straight-line block must end where a probe may leave the function, or its `instr_count` would hold instructions
// that never execute.
import { callsBuiltin, type Probe } from "../script/program.js";
import { splitAt, type Boundaries } from "./blocks.js";
import { commit, instructionAt } from "./points.js";

export const leavesMidBlock = ({ event, body }: Probe): boolean =>
  ["opcode", "block", "source"].includes(event.package) && callsBuiltin(body, "return_early", "exit");

/** The first instruction that a probe at this point keeps from being counted. */
export function cutAt({ event }: Probe, point: number): number {
  const index = instructionAt(point);
  return event.mode === "alt" || event.mode === "commit" || point === commit(index) ? index + 1 : index;
}

export function cutBlocks(blocks: Boundaries, cuts: ReadonlySet<number>): Boundaries {
  return cuts.size === 0 ? blocks : splitAt(blocks, (index) => cuts.has(index));
}
