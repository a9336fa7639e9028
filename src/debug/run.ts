// One run of a program under the debugger, from stop to stop, forwards and backwards.
import type { Recording } from "../replay/file.js";
import { showOutput } from "../replay/shown-output.js";
import type { Spot } from "../symbols/program/index.js";
import type { Breakpoints, Change, Hit, Watchpoint } from "./breakpoints.js";
import type { DebugBuild } from "./code/build.js";
import type { Panic } from "./go/panics.js";
import { LIMITS, type HistoryLimits } from "./history/checkpoints.js";
import { History } from "./history/history.js";
import { compare, type Moment } from "./history/moment.js";
import { Reverser } from "./history/reverse.js";
import type { Frame } from "./machine/frame.js";
import { Machine } from "./machine/machine.js";
import { FREELY, type Arrival, type Trap } from "./machine/pause.js";
import type { Plan } from "./machine/versions.js";
import { LiveWasi, type LiveSettings } from "./outside/live.js";
import type { Ending } from "./outside/outside.js";
import { RecordedHost } from "./outside/recorded.js";
import { ProbedBuild } from "./probes/build.js";
import { ProbedMachine } from "./probes/machine.js";
import { ProbedOutside } from "./probes/outside.js";

export interface RunSettings extends LiveSettings {
  /** Of the module. It is the host, in place of WASI. */
  readonly recording?: Recording;
  /** The bytes of stack that the thread can spare. */
  readonly room?: number;
  readonly history?: Partial<HistoryLimits>;
  readonly isInterrupted?: () => boolean;
  /** Work that cannot wait for a stop, such as new breakpoints from an editor. */
  readonly chores?: { areWaiting(): boolean; attend(): void };
}

/** How far a command lets the program go, if nothing else stops it. */
export interface Goal {
  /** Instructions at which every frame comes to be asked about. */
  readonly spots?: readonly Spot[];
  /** For the innermost frame. */
  planFor(frame: Frame): Plan;
  /** Asked each time that the innermost frame has come to an instruction. */
  isReached(frame: Frame): boolean;
  /** Once it is reached, how many inlined calls to show. By default, all. */
  readonly inlined?: number;
  /** As in a `BreakSpot`. */
  readonly isAtCall?: boolean;
}

export type Stop =
  | { readonly kind: "goal"; readonly inlined?: number; readonly isAtCall?: boolean }
  /** Going back has come to the `beginning` of what is known. */
  | { readonly kind: "interrupt" | "beginning" }
  | { readonly kind: "breakpoint"; readonly hits: readonly Hit[] }
  | {
      readonly kind: "watchpoint";
      readonly changes: readonly Change[];
      readonly hits: readonly Hit[];
      readonly writer?: Arrival["writer"];
    }
  | { readonly kind: "expiry"; readonly expired: readonly Watchpoint[]; readonly hits: readonly Hit[] }
  | Trap
  | Panic
  | (Ending & { readonly changes?: readonly Change[] });

export const TO_THE_END: Goal = { planFor: () => FREELY, isReached: () => false };
const INTERRUPT: Stop = { kind: "interrupt" };

export class Run {
  readonly machine: Machine;
  readonly history: History;
  private isSearching = false;
  /** Where the program stood when the user was told of a trap. With probes, going on meets that trap again first. */
  private trapAhead?: { readonly moment: Moment; readonly edits: number };

  constructor(
    build: DebugBuild,
    private readonly points: Breakpoints,
    private readonly settings: RunSettings,
  ) {
    const { isInterrupted, chores, recording } = settings;
    const isDebuggerNeeded = (): boolean =>
      !!(isInterrupted?.() || (!this.isSearching && chores?.areWaiting()));
    const observer = {
      wantsToStop: () => isDebuggerNeeded() || this.history.checkpoints.isDue,
      seesChange: () => points.seesChange(this.machine),
      watchesMemory: (start: bigint, end: bigint) => points.watchesMemory(start, end),
      watchesGlobal: (global: number) => points.watchesGlobal(global),
    };
    const isProbed = build instanceof ProbedBuild;
    const { module } = (isProbed ? build.original : build).app;
    const host = recording
      ? new RecordedHost(build, recording, module, settings.output ?? showOutput)
      : new LiveWasi(build, { ...settings, isDebuggerNeeded });
    this.machine = isProbed
      ? new ProbedMachine(build, new ProbedOutside(build, host, settings), observer, settings.room)
      : new Machine(build, host, observer, settings.room);
    this.history = new History(this.machine, { ...LIMITS, ...settings.history }, () => {
      if (this.isSearching && isInterrupted?.()) throw INTERRUPT;
    });
  }

  private onArrival(goal: Goal, { writer }: Arrival): Stop | undefined {
    const { machine, points } = this;
    if (points.all.length > 0) {
      const expired = points.takeExpired(machine);
      const changes = points.count(points.changesIn(machine));
      const hits = points.count(points.hitsIn(machine));
      if (changes.length > 0) return { kind: "watchpoint", changes, writer, hits };
      if (expired.length > 0) return { kind: "expiry", expired, hits };
      if (hits.length > 0) return { kind: "breakpoint", hits };
    }
    return goal.isReached(machine.frames.at(-1)!) ? { kind: "goal" } : undefined;
  }

  /** Probes may have run ahead of a trap. The user gets the program as it was before they did. */
  private onTrap(trap: Trap): Trap {
    const { machine, history } = this;
    const isCaught = machine.passesTrapOn;
    if (machine.isAmidProbes && !new Reverser(history, this.points).stepBack()) {
      machine.clear();
      machine.hasEnded = true;
      return { ...trap, isFatal: true };
    }
    this.trapAhead = { moment: history.now, edits: machine.edits };
    return { ...trap, isCaught };
  }

  proceed(goal: Goal): Stop {
    const { machine, points, history, settings, trapAhead } = this;
    let hasShownTrap = trapAhead?.edits === machine.edits && compare(trapAhead.moment, history.now) === 0;
    hasShownTrap &&= !machine.passesTrapOn;
    this.trapAhead = undefined;
    const planFor = (frame: Frame): Plan => goal.planFor(frame);
    points.arm(machine, goal.spots);
    return history.checkpoints.timed(() => {
      for (;;) {
        const pause = machine.stride(planFor);
        // The host may have had the last word.
        if (pause.kind === "exit" || pause.kind === "end")
          return { ...pause, changes: points.changesIn(machine) };
        if (pause.kind === "trap" && !(hasShownTrap && machine.passesTrapOn)) return this.onTrap(pause);
        hasShownTrap = false;
        if (pause.kind === "arrival") history.checkpoints.keepIfDue();
        const stop = pause.kind === "arrival" ? this.onArrival(goal, pause) : undefined;
        if (stop) return stop;
        if (settings.isInterrupted?.()) return INTERRUPT;
        if (!settings.chores?.areWaiting()) continue;
        settings.chores.attend();
        points.arm(machine, goal.spots);
      }
    });
  }

  /** After Ctrl-C, the program is where it was. */
  goBack(move: (reverser: Reverser) => Stop): Stop {
    const { history } = this;
    const [reverser, origin] = [new Reverser(history, this.points), history.now];
    this.isSearching = true;
    try {
      return history.checkpoints.timed(() => move(reverser));
    } catch (thrown) {
      if (thrown !== INTERRUPT) throw thrown;
      this.isSearching = false;
      reverser.goTo(origin);
      return INTERRUPT;
    } finally {
      this.isSearching = false;
    }
  }
}
