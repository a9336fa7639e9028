// A site on its way to code, and the order of the sites at one point.
import type { Match } from "../match/matcher.js";
import type { Probe } from "../script/program.js";
import type { Group } from "./counters.js";
import type { Effects } from "./effects.js";
import type { Plan } from "./plan.js";

export interface Firing extends Match {
  readonly plan: Plan;
  readonly effects: Effects;
  /** The group that its merged updates joined. */
  group?: Group;
  /** Whether the code of that group goes here. */
  leadsGroup: boolean;
  /** The address of each of the plan's site variables that has a slot. */
  slots?: readonly number[];
}

/** Lower phases come first. Within a phase, the probes' ranks decide. */
function phaseOf({ event, rule }: Probe): number {
  if (rule.internal) return event.mode === "before" ? 4 : 0;
  if (event.package === "run") return 3;
  return event.package === "func" || (event.package === "block" && event.name === "start") ? 2 : 1;
}

export function inOrderOfExecution(left: Match, right: Match): number {
  if (left.point !== right.point) return left.point - right.point;
  const [one, other] = [left.action.probe, right.action.probe];
  return phaseOf(one) - phaseOf(other) || one.rank - other.rank;
}
