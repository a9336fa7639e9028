// A firing is one probe at one site, with its plan for code. This file makes them, and orders those at the same point.
import type { Match } from "../match/matcher.js";
import { arrival, commit, instructionAt, POINT } from "../match/points.js";
import type { Probe } from "../script/program.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Effects } from "./effects.js";
import type { Meter, Metered } from "./flow-graph.js";
import type { Group } from "./group.js";
import type { Plan, Planner, Treatment } from "./plan.js";

export interface Firing extends Match {
  readonly plan: Plan;
  readonly effects: Effects;
  /** The group that its merged updates joined. */
  group?: Group;
  /** Whether the code of that group goes here. */
  leadsGroup: boolean;
  /** Whether its code runs only when the `br_if` branches. */
  isOnBranch: boolean;
  /** If its count depends on the way of a branch: the firing that counts the next block. */
  next?: Firing;
  /** The address of each of the plan's site variables that has a slot. */
  slots?: readonly number[];
}

export const isAlt = ({ action }: Firing): boolean => action.probe.event.mode === "alt";
export const hasOwnCode = ({ plan, predicate }: Firing): boolean =>
  plan.statements.length > 0 || predicate !== undefined;
/** The compiler's internal probes are left out, since they run only where a block starts or ends. */
export const mayStop = ({ effects, action }: Firing): boolean =>
  effects.mayStop && !action.probe.rule.internal;
export const hasCode = (firing: Firing): boolean => firing.leadsGroup || hasOwnCode(firing) || isAlt(firing);

/** Lower phases come first. Within a phase, the probes' ranks decide. */
function phaseOf({ event, rule }: Probe): number {
  if (rule.internal) return event.mode === "before" ? 5 : 0;
  if (event.mode === "commit") return 4;
  if (event.package === "run") return 3;
  if (event.package === "source") return 2;
  return event.package === "func" || (event.package === "block" && event.name === "start") ? 2 : 1;
}

function inOrderOfExecution(left: Match, right: Match): number {
  if (left.point !== right.point) return left.point - right.point;
  const one = left.action.probe;
  const other = right.action.probe;
  return phaseOf(one) - phaseOf(other) || one.rank - other.rank;
}

function treatmentOf({ point, predicate, action }: Match, merges: boolean): Treatment {
  if (point === POINT.never) return "dead";
  const alwaysRuns =
    point >= 0 && !predicate && point !== commit(instructionAt(point)) && action.probe.event.mode !== "alt";
  return alwaysRuns && merges ? "merged" : "plain";
}

function firingOf({ action, predicate, index, point, place }: Match, plan: Plan, planner: Planner): Firing {
  const effects = planner.effects(plan, predicate);
  return {
    action,
    predicate,
    index,
    point,
    place,
    plan,
    effects,
    group: undefined,
    leadsGroup: false,
    isOnBranch: false,
    next: undefined,
    slots: undefined,
  };
}

function mayFork({ action, plan, predicate, point }: Firing): boolean {
  const { opcode, mode } = action.probe.event;
  return (
    plan.effects.args === 1 &&
    (opcode === OP.if || opcode === OP.br_if) &&
    mode === "before" &&
    !predicate &&
    point >= 0
  );
}

/**
 * Counts each way of a branch with the counter of the block after it, if no probe in between can change the way or read
 * the count.
 */
function fork(firings: Firing[], planner: Planner): Firing[] {
  const interferes = (firing: Firing): boolean =>
    firing.effects.isOpaque ||
    firing.effects.writesStack ||
    isAlt(firing) ||
    (planner.isExact && mayStop(firing));
  if (!firings.some(mayFork)) return [];
  const disturbed = new Set(firings.filter(interferes).map(({ point }) => instructionAt(point)));
  const counting = planner.counting();
  return firings.flatMap((firing, at) => {
    if (!mayFork(firing) || disturbed.has(firing.index) || disturbed.has(firing.index + 1)) return [];
    const forked = (firings[at] = firingOf(firing, planner.plan(firing.action, "forked"), planner));
    return forked.plan.forks
      ? [(forked.next = firingOf({ ...firing, point: arrival(firing.index + 1) }, counting, planner))]
      : [];
  });
}

/** `firings` are in the order of the report. `placed` are those that have a point, in the order of execution. */
export function planFirings(
  planner: Planner,
  matches: readonly Match[],
  merges: boolean,
): Record<"firings" | "placed", Firing[]> {
  const firings = matches.map((match) =>
    firingOf(match, planner.plan(match.action, treatmentOf(match, merges)), planner),
  );
  const added = merges ? fork(firings, planner) : [];
  return {
    firings,
    placed: firings
      .filter(({ point }) => point >= 0)
      .concat(added)
      .sort(inOrderOfExecution),
  };
}

/** `placed`, with one more firing for each group that goes on a metered edge. */
export function withMeters(
  placed: readonly Firing[],
  metered: readonly Metered[],
  planner: Planner,
): readonly Firing[] {
  if (metered.length === 0) return placed;
  const plan = planner.counting();
  const { action } = placed.find((firing) => firing.plan.merges)!;
  const sides: Record<Meter["side"], Firing[]> = { first: [], last: [], taken: [] };
  for (const { meter, group } of metered) {
    const { point, side } = meter;
    const firing = firingOf({ action, index: instructionAt(point), point }, plan, planner);
    firing.group = group;
    firing.leadsGroup = true;
    firing.isOnBranch = side === "taken";
    sides[side].push(firing);
  }
  return sides.first
    .concat(placed.filter(hasCode), sides.last, sides.taken)
    .sort((left, right) => left.point - right.point);
}
