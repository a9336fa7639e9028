// Merges the updates of a straight-line block into the first of them, as long as no probe in between can see the
// difference.
import { endsStraightLine } from "../match/blocks.js";
import { instructionAt } from "../match/points.js";
import type { Variable } from "../script/tree.js";
import type { Control } from "../../wasm/control.js";
import { OP, OPCODES, type Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { mayStop, type Firing } from "./firing.js";
import { emptyGroup, type Group } from "./group.js";

/**
 * The host may read the counts during one of these instructions, or an internal probe follows it. The trap mark must be
 * 0 then.
 */
const IS_LENGTHY = OPCODES.map(({ name }) => /^table\.|\.(wait|grow|fill|copy|init)/.test(name));

/** `firings` are in the order of execution. With `traps`, no update moves past anything that may stop the program. */
export function mergeUpdates(
  firings: readonly Firing[],
  code: Code,
  control: Control,
  isReplaceable: (opcode: Opcode) => boolean,
  traps?: Uint8Array,
): void {
  let group: Group | undefined;
  /** The variables that probes have used since the group began. A later update of one cannot move ahead of those probes. */
  const seen = new Set<Variable>();
  let [passed, loops, stretch] = [0, 0, 0];
  const endStretch = (): void => {
    group = undefined;
    stretch++;
  };

  for (const firing of firings) {
    for (const index = instructionAt(firing.point); passed < index; passed++) {
      const opcode = code.opcode(passed);
      if (traps?.[passed]) {
        if (IS_LENGTHY[opcode.id]) endStretch();
        else group = undefined;
      }
      if (opcode.flow === undefined) continue;
      if (endsStraightLine(code, control, passed, isReplaceable)) endStretch();
      if (opcode === OP.loop) loops++;
      else if (opcode === OP.end && code.opcode(control.partner[passed]) === OP.loop) loops--;
    }
    const { plan, effects } = firing;
    if (plan.merges) {
      if (seen.size > 0 && plan.sums.some(({ sum }) => !sum.onlyAccumulates && seen.has(sum.cell.variable)))
        group = undefined;
      if (!group) {
        group = emptyGroup(loops, stretch);
        firing.leadsGroup = true;
        if (seen.size > 0) seen.clear();
      }
      firing.group = group;
      group.counts ||= plan.counts;
      group.flags ||= plan.flags;
      for (const { sum, amount } of plan.sums) group.sums.set(sum, (group.sums.get(sum) ?? 0n) + amount);
    }
    if (effects.isOpaque || (traps && mayStop(firing))) endStretch();
    for (const variable of effects.scriptVariables) seen.add(variable);
  }
}
