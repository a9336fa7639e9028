// Runs a program backwards, to a breakpoint, a change or what a command looks for.
import { Breakpoints } from "../breakpoints.js";
import type { Stop } from "../run.js";
import type { History } from "./history.js";
import { compare, startOf, type Moment } from "./moment.js";
import { instructionStopFinder, jumpStopFinder } from "./stop-finders.js";
import { Search, type MakeFinder } from "./search.js";

export class Reverser {
  constructor(
    private readonly history: History,
    private readonly points: Breakpoints,
  ) {}

  goTo(moment: Moment): void {
    this.history.seek(moment, () => this.points.disarm(this.history.machine));
  }

  /** Goes back by one instruction. Gives false, and stays, if there is none. */
  stepBack(): boolean {
    const { history } = this;
    const [{ now }, { frames, hasEnded, isAmidProbes }] = [history, history.machine];
    const { layout, index = 0 } = frames.at(-1) ?? {};
    const fellThrough = index > 0 && !layout!.code.opcode(index - 1).flow && !history.hasJumpAt(now.tick);
    if (!hasEnded && (isAmidProbes || fellThrough) && compare(now, history.start) > 0) {
      const guess = { ...now, index: Math.ceil(now.index) - 1 };
      this.goTo(guess);
      // A probe may have jumped, or called the program.
      if (compare(history.now, guess) === 0) return true;
    }
    const finder = hasEnded ? instructionStopFinder : jumpStopFinder;
    const before = new Search(history, new Breakpoints(), () => finder, now).findLast(history.start.tick);
    this.goTo(before?.moment ?? now);
    return before !== undefined && (!history.machine.isAmidProbes || this.stepBack());
  }

  /** What the points say of the moment that the program has come back to. */
  private arrive(otherwise: Stop): Stop {
    const expired = this.points.takeExpired(this.history.machine);
    return expired.length > 0 ? { kind: "expiry", expired, hits: [] } : otherwise;
  }

  oneInstruction(): Stop {
    const [{ machine }, { points }] = [this.history, this];
    points.rebase(machine);
    if (!this.stepBack()) return { kind: "beginning" };
    const changes = points
      .count(points.changesIn(machine))
      .map((each) => ({ ...each, old: each.current, current: each.old }));
    const hits = points.count(points.hitsIn(machine).filter(({ point }) => !point.log));
    if (changes.length > 0) return this.arrive({ kind: "watchpoint", changes, hits });
    return this.arrive(hits.length > 0 ? { kind: "breakpoint", hits } : { kind: "goal" });
  }

  /** At the latest, it ends at the call of the frame that has this `birth`. */
  retreat(makeFinder: MakeFinder, birth = 0): Stop {
    const { history, points } = this;
    // Before its frame began, a variable's memory belonged to others.
    const entry = Math.max(
      birth,
      ...points.watchpoints.map((each) => (each.isEnabled && each.frame?.birth) || 0),
    );
    const floor = Math.max(entry, history.start.tick);
    for (;;) {
      const match = new Search(history, points, makeFinder).findLast(floor);
      if (!match) {
        this.goTo(startOf(floor));
        return this.arrive(entry === floor && this.stepBack() ? { kind: "goal" } : { kind: "beginning" });
      }
      const { moment, writer, inlined } = match;
      this.goTo(moment);
      const hits = points.count(match.hits);
      if (hits.length > 0) return this.arrive({ kind: "breakpoint", hits });
      if (inlined !== undefined) return this.arrive({ kind: "goal", inlined });
      if (match.changes.length === 0) continue;
      this.stepBack();
      const changes = points.count(match.changes);
      if (changes.length > 0) return this.arrive({ kind: "watchpoint", changes, hits: [], writer });
    }
  }
}
