// The ways to move a program, for the terminal and for editors.
import { fail } from "../diagnostics/diagnostic.js";
import type { Spot } from "../symbols/program/index.js";
import type { Call } from "./calls.js";
import { innermostActivation } from "./go/goroutines.js";
import { GoroutineStopFinder } from "./go/stop-finder.js";
import { backInCode, GoroutineGoal, type FrameGoal } from "./go/stepping.js";
import type { MakeFinder } from "./history/search.js";
import {
  entriesInto,
  INSTRUCTIONS,
  lineRegions,
  NO_STOP_FINDER,
  RegionStopFinder,
  type Present,
  type Regions,
} from "./history/stop-finders.js";
import { functionSpot } from "./locations.js";
import { spotOf, standsAt, type Frame } from "./machine/frame.js";
import { TO_THE_END, type Goal, type Stop } from "./run.js";
import type { Session } from "./session.js";
import { Finish, INTO_INSTRUCTION, LineRules, LineStep, overInstruction } from "./stepping.js";

export interface Stride {
  readonly byLine: boolean;
  readonly enters: boolean;
}

const isAt = (frame: Frame, spots: readonly Spot[]): boolean => spots.some((spot) => standsAt(frame, spot));

export function resume(session: Session): Stop {
  return session.proceed(TO_THE_END);
}

/** From a fresh run to where the user's own code begins. */
export function enterProgram(session: Session): Stop {
  const { symbols, firstFid } = session;
  const fid = firstFid ?? (session.proceed(INTO_INSTRUCTION), session.machine.frames[0]?.layout.code.fid);
  if (fid === undefined) return { kind: "exit", status: 0 };
  const spots = [functionSpot(symbols, fid)];
  if (firstFid === undefined && spots[0].index === 0) return { kind: "goal" };
  return session.proceed({
    ...TO_THE_END,
    spots,
    isReached: (frame) => isAt(frame, spots),
    inlined: 0,
    isAtCall: spots[0].isAtCall,
  });
}

function stepByLine(session: Session, mode: "step" | "next" | "until"): Stop {
  const goal = new LineStep(session.machine, session.symbols, session.inlined, mode);
  const inlined = goal.entersAtOnce();
  if (inlined !== undefined) return session.land({ kind: "goal", inlined });
  const { activation } = session.callAt(0)!;
  return session.proceed(
    activation ? new GoroutineGoal(session, activation, goal, (hasEnded) => goal.takeUp(hasEnded)) : goal,
  );
}

const hasLines = ({ machine, symbols }: Session): boolean =>
  symbols.hasLines(spotOf(machine.frames.at(-1)!).fid);

/** A function without lines is stepped by instructions. */
export function step(session: Session, { byLine, enters }: Stride): Stop {
  session.requireRunning();
  if (byLine && hasLines(session)) return stepByLine(session, enters ? "step" : "next");
  return session.proceed(enters ? INTO_INSTRUCTION : overInstruction(session.machine));
}

function finishing(session: Session, inlined = session.requireRunning().inlined): Goal {
  const [{ machine, symbols }, { frame, depth, activation }] = [session, session.requireRunning()];
  if (!activation)
    return new Finish(machine, symbols, depth, symbols.inlinedAt(spotOf(frame)).slice(0, inlined));
  const renew = (hasEnded: boolean): FrameGoal =>
    hasEnded ? backInCode(session) : new Finish(machine, symbols, machine.frames.length - 1);
  return new GoroutineGoal(
    session,
    activation,
    depth < 0 ? undefined : new Finish(machine, symbols, depth),
    renew,
  );
}

export const finish = (session: Session): Stop => session.proceed(finishing(session));

/** To one of the spots, reached by the selected frame or outside it, or until that frame ends. Without any, out of a loop. */
export function until(session: Session, spots?: readonly Spot[]): Stop {
  const { depth, frame: start, activation } = session.requireRunning();
  const { machine } = session;
  if (!spots && hasLines(session)) return stepByLine(session, "until");
  const { fid, index } = spotOf(start);
  const [end, targets] = [finishing(session, 0), spots ?? []];
  const isRecursion = (frame: Frame): boolean =>
    frame.layout === start.layout &&
    (activation
      ? innermostActivation(session).height > activation.height
      : machine.frames.length > depth + 1);
  return session.proceed({
    spots: [...targets, ...(end.spots ?? [])],
    planFor: (frame) =>
      spots || frame !== start
        ? end.planFor(frame)
        : { key: `after ${fid} ${index}`, stopsAt: (at) => at > index },
    isReached: (frame) =>
      end.isReached(frame) ||
      (spots ? isAt(frame, targets) && !isRecursion(frame) : frame === start && frame.index > index),
  });
}

function presentOf({ machine, symbols, inlined }: Session): Present {
  const { frames } = machine;
  const pathOf = (frame: Frame): ReturnType<typeof symbols.inlinedAt> =>
    symbols.inlinedAt(spotOf(frame)).slice(0, frame === frames.at(-1) ? inlined : undefined);
  return new Map(frames.map((frame) => [frame.birth, pathOf(frame)]));
}

/** The calls of a Go program from a level outwards, if the goroutine's stack is known there. */
function goCallsFrom(session: Session, level: number): Call[] | undefined {
  return session.callAt(level)?.activation && session.calls.slice(level);
}

const retreat = (session: Session, makeFinder: MakeFinder, birth?: number): Stop =>
  session.goBack((reverser) => reverser.retreat(makeFinder, birth));

function retreatOver(session: Session, regions: Regions, present: Present, birth?: number): Stop {
  const calls = goCallsFrom(session, 0);
  const makeFinder: MakeFinder = (isFirst) =>
    calls
      ? new GoroutineStopFinder(session, calls, regions, isFirst)
      : new RegionStopFinder(session.machine, present, regions, isFirst);
  return retreat(session, makeFinder, birth);
}

export const reverseContinue = (session: Session): Stop => retreat(session, () => NO_STOP_FINDER);

export function reverseStep(session: Session, { byLine, enters }: Stride): Stop {
  const { symbols, machine, inlined } = session;
  const frame = machine.frames.at(-1);
  if (!frame) {
    // From the end of a run, the last instruction comes first.
    const stop = session.goBack((reverser) => reverser.oneInstruction());
    return byLine && stop.kind === "goal" && hasLines(session)
      ? reverseStep(session, { byLine, enters: true })
      : stop;
  }
  const present = presentOf(session);
  if (byLine && hasLines(session)) {
    const rules = new LineRules(symbols, symbols.lineAt(spotOf(frame), inlined));
    return retreatOver(session, lineRegions(rules, present, enters), present);
  }
  return enters
    ? session.goBack((reverser) => reverser.oneInstruction())
    : retreatOver(session, INSTRUCTIONS, present);
}

/** Back to the call of the selected frame. */
export function reverseFinish(session: Session): Stop {
  const { frame, inlined, depth } = session.requireCall();
  const { symbols } = session;
  const callers = goCallsFrom(session, session.level + 1);
  if (callers)
    return retreat(session, (isFirst) => new GoroutineStopFinder(session, callers, INSTRUCTIONS, isFirst));
  if (inlined === 0 && depth <= 0)
    fail("the outermost frame has no caller", "`reverse-continue` goes further back");
  if (inlined === 0) return retreat(session, () => NO_STOP_FINDER, frame.birth);
  const path = symbols.inlinedAt(spotOf(frame)).slice(0, inlined);
  return retreatOver(session, entriesInto(symbols, frame.birth, path), presentOf(session), frame.birth);
}
