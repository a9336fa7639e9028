// What goes on around the stages: timing, time limits, progress, dry runs and the list of sites.
import type { MatchTimeCalls } from "./link/match-time.js";
import type { Additions } from "./link/output.js";
import type { SiteRecorder } from "./match/sites.js";
import type { InstrumentOptions } from "./options.js";
import type { StageClock } from "./stage-clock.js";
import type { Stages } from "./stages.js";

export type Wrapper = (stages: Stages) => Stages;

type Stage = (...args: unknown[]) => unknown;

function around<Name extends keyof Stages>(
  names: readonly Name[],
  run: (action: () => unknown, name: Name) => unknown,
): Wrapper {
  return (stages) => {
    const wrapped = (name: Name): [Name, Stage] => [
      name,
      (...args) => run(() => (stages[name] as Stage)(...args), name),
    ];
    return { ...stages, ...Object.fromEntries(names.map(wrapped)) };
  };
}

/** The name in `timings` under which each stage counts. */
const TIMED_AS: Readonly<Record<keyof Stages, string>> = {
  load: "load",
  read: "load",
  pair: "pair",
  match: "match",
  matchTrampoline: "match",
  begin: "inject",
  injectTrampoline: "inject",
  inject: "inject",
  finish: "inject",
  putAway: "write",
  write: "write",
  checkOutput: "validate",
};

export const timed = (clock: StageClock): Wrapper =>
  around(Object.keys(TIMED_AS) as (keyof Stages)[], (action, name) => clock.time(TIMED_AS[name], action));

/** These stages fold, and so may call a library. */
export const timeLimited = (calls: MatchTimeCalls): Wrapper =>
  around(["begin", "match", "matchTrampoline", "finish"], (action) => calls.withinLimit(action));

export const withProgress =
  (onProgress: NonNullable<InstrumentOptions["onProgress"]>, total: number): Wrapper =>
  (stages) => {
    let done = 0;
    return {
      ...stages,
      inject(injector, func, matches) {
        stages.inject(injector, func, matches);
        onProgress((done += func.code.body.length), total);
      },
    };
  };

export const recordingSites =
  (recorder: SiteRecorder): Wrapper =>
  (stages) => ({
    ...stages,
    match(matcher, func) {
      const matches = stages.match(matcher, func);
      recorder.record(func.code.fid, matches);
      return matches;
    },
    matchTrampoline(matcher, trampoline) {
      const matches = stages.matchTrampoline(matcher, trampoline);
      recorder.record(trampoline.fid, matches, trampoline.name);
      return matches;
    },
  });

/** For measuring what the parts of a probe cost. */
export const keepingOnly =
  (bodies: boolean, predicates: boolean): Wrapper =>
  (stages) => ({
    ...stages,
    inject(injector, func, matches) {
      const kept = matches.map((match) => ({
        ...match,
        action: bodies ? match.action : { ...match.action, statements: [] },
        predicate: predicates ? match.predicate : undefined,
      }));
      stages.inject(injector, func, kept);
    },
  });

export const inBatchesOf =
  (batchSize: number): Wrapper =>
  (stages) => ({ ...stages, load: (app, plan, needs) => stages.load(app, plan, { ...needs, batchSize }) });

export const unchecked: Wrapper = (stages) => ({ ...stages, checkOutput() {} });

/** Matches, and gives the application as it is. */
export const dry: Wrapper = (stages) => ({
  ...stages,
  inject() {},
  putAway: (loaded) => loaded.dropBatch(),
  injectTrampoline() {},
  finish: () => ({}) as Additions,
  write: ({ module }) => new Uint8Array(module.bytes),
  checkOutput() {},
});
