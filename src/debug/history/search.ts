// Finds the last moment before the present at which something happened, in ever longer stretches of the past.
import type { Breakpoints, Change, Hit } from "../breakpoints.js";
import type { Frame } from "../machine/frame.js";
import { ARRIVAL, type Arrival } from "../machine/pause.js";
import type { Plan } from "../machine/versions.js";
import type { History } from "./history.js";
import { compare, startOf, type Moment } from "./moment.js";

/** Watches one stretch of a replay for the moments at which a reverse command should stop. */
export interface StopFinder {
  planFor(frame: Frame): Plan;
  /** At each arrival. For a moment that it wants, it gives how many inlined calls to show there. */
  look(): number | undefined;
  /** False while it cannot tell without knowing what came before the stretch. */
  readonly isSure: boolean;
  /** Whether it also wants a trap that the host catches, after the probes of that instruction. */
  readonly looksAmidProbes?: boolean;
  /** The tick since which the program has been in a call that is of no interest. */
  readonly idleSince?: number;
}

/** `isFirst` tells that nothing came before the stretch. */
export type MakeFinder = (isFirst: boolean) => StopFinder;

export interface Match {
  readonly moment: Moment;
  readonly hits: readonly Hit[];
  /** They happened just before the moment. */
  readonly changes: readonly Change[];
  readonly writer?: Arrival["writer"];
  readonly inlined?: number;
}

/** With more in one stretch, it is quicker to try again from later on. */
const MOST_MATCHES = 24;
const GROWTH = 4;

interface Findings {
  readonly last?: Match;
  readonly isComplete: boolean;
  /** Where an earlier stretch may end. */
  readonly sureAt?: Moment;
  readonly idleSince?: number;
}

export class Search {
  constructor(
    private readonly history: History,
    private readonly points: Breakpoints,
    private readonly makeFinder: MakeFinder,
    private readonly origin = history.now,
  ) {}

  private scan(from: number, end: Moment, upper: number): Findings {
    const { history, points, origin } = this;
    const { machine } = history;
    history.seek(startOf(from), () => points.disarm(machine));
    points.arm(machine);
    const finder = this.makeFinder(from <= history.start.tick);
    let [count, last, sureAt]: [number, Match?, Moment?] = [0];
    const visit = ({ writer }: Arrival): boolean => {
      const moment = history.now;
      const isPast = compare(moment, origin) < 0 && (!machine.isAmidProbes || !!finder.looksAmidProbes);
      const [changes, inlined] = [points.changesIn(machine), isPast ? finder.look() : undefined];
      const hits = isPast ? points.hitsIn(machine).filter(({ point }) => !point.log) : [];
      if (finder.isSure) sureAt ??= moment;
      if (changes.length + hits.length === 0 && inlined === undefined) return false;
      last = { moment, hits, changes, writer, inlined };
      return ++count > MOST_MATCHES && upper - moment.tick > 2;
    };
    if (!machine.hasEnded) visit(ARRIVAL);
    const { idleSince } = finder;
    const visitor = {
      planFor: (frame: Frame) => finder.planFor(frame),
      visit,
      afterEdit: () => points.rebase(machine),
    };
    const isComplete = history.replay(end, visitor);
    return { last, isComplete, sureAt, idleSince };
  }

  /** It looks no further back than the tick `floor`, and leaves the machine anywhere. */
  findLast(floor: number): Match | undefined {
    /** All ticks from `upper` on have been searched. */
    let [upper, end, span] = [this.origin.tick + 1, this.origin, 1];
    let best: Match | undefined;
    while (upper > (best?.moment.tick ?? floor)) {
      const from = Math.max(upper - span, best ? Math.floor((best.moment.tick + upper) / 2) : floor);
      const { last, isComplete, sureAt, idleSince } = this.scan(from, end, upper);
      if (last && isComplete) return last;
      if (last) [best, span] = [last, Math.ceil((upper - last.moment.tick) / GROWTH ** 2)];
      else if (idleSince !== undefined && this.points.isEmpty && from - idleSince > span)
        [upper, end] = [idleSince, startOf(idleSince)];
      else [upper, end, span] = [from, sureAt ?? end, span * GROWTH];
    }
    return best;
  }
}
