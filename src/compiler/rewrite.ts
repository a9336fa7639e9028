// The stages that need Binaryen: load, match, inject, write.
import type { Compilation } from "./compilation.js";
import { fail } from "../diagnostics/diagnostic.js";
import type { Application } from "./events/place.js";
import { Injector } from "./inject/injector.js";
import { BinaryenFailure } from "./ir/binaryen.js";
import { Linker } from "./link/linker.js";
import { loadApp, type LoadedApp } from "./link/load.js";
import { MatchTimeCalls } from "./link/match-time.js";
import { writeOutput } from "./link/output.js";
import { requireValidInput, requireValidOutput } from "./link/validation.js";
import { Matcher, ProbeIndex, type Match } from "./match/matcher.js";
import { SiteRecorder, warnOfIdleRules, type SiteTable } from "./match/sites.js";
import type { InstrumentOptions } from "./options.js";
import { engineSupports } from "../wasm/engine.js";
import { readSourceLines } from "../symbols/lines/index.js";

export interface Rewritten {
  readonly wasm: Uint8Array<ArrayBuffer>;
  readonly sites: SiteTable;
}

function describeApp({ app: { module }, options }: Compilation): Application {
  const exportedFunctions = new Set(
    module.exports.filter(({ kind }) => kind === "function").map(({ index }) => index),
  );
  let lines: { value: Application["lines"] } | undefined;
  return {
    module,
    exportedFunctions,
    get lines() {
      return (lines ??= { value: readSourceLines(module, options.sourceMap) }).value;
    },
  };
}

function load({ app, plan, usage, options }: Compilation, probes: ProbeIndex): LoadedApp {
  const handler = options.wasi && !engineSupports("exnref") ? "legacy-exceptions" : "exnref";
  try {
    const { needsAnchors: anchors, isReplaceable, canMatch, needsHandler } = probes;
    return loadApp(app, plan, {
      anchors,
      isReplaceable,
      canMatch,
      needsHandler,
      handler,
      copiesMemory: usage.builtins.has("memcpy"),
    });
  } catch (error) {
    if (!(error instanceof BinaryenFailure)) throw error;
    return fail(
      `${app.label} is valid, but Binaryen cannot read it: ${error.message}`,
      "rebuild it without that construct",
    );
  }
}

/** For measuring what the parts of a probe cost. */
function withoutParts(matches: Match[], { bodies = true, predicates = true }: InstrumentOptions): Match[] {
  if (bodies && predicates) return matches;
  return matches.map((match) => ({
    ...match,
    action: bodies ? match.action : { ...match.action, statements: [] },
    predicate: predicates ? match.predicate : undefined,
  }));
}

export function rewrite(compilation: Compilation): Rewritten {
  const { app, program, usage, plan, options, log, clock } = compilation;
  clock.time("validate", () =>
    [app, ...plan.merged.slice(plan.hasCore ? 1 : 0).map(({ scanned }) => scanned)].forEach(
      requireValidInput,
    ),
  );
  const probes = new ProbeIndex(program);
  const { ir, features, merged, functions, movedBody } = clock.time("load", () => load(compilation, probes));
  try {
    const linker = new Linker(ir, app.module, plan, merged, program.libraries);
    const calls = new MatchTimeCalls(compilation.libraries);
    const limited = <T>(action: () => T): T =>
      usage.callsAtMatchTime ? calls.withinLimit(action) : action();
    const world = {
      app: describeApp(compilation),
      memoryOf: (name: string) => linker.memoryOf(name),
      callNow: calls.call,
    };
    const injector = limited(
      () =>
        new Injector({ ir, linker, program, probes, usage, world, merges: options.optimize !== false, log }),
    );
    const [matcher, recorder] = [new Matcher(probes, world), new SiteRecorder(program)];

    const total = functions.reduce((sum, { code }) => sum + code.body.length, 0);
    let done = 0;
    for (const { code, control, pair } of functions) {
      const tree = clock.time("pair", pair);
      const matches = clock.time("match", () => limited(() => matcher.match(code, control, tree)));
      recorder.record(code.fid, matches);
      if (!options.dryRun)
        clock.time("inject", () => injector.inject(code, control, tree, withoutParts(matches, options)));
      options.onProgress?.((done += code.body.length), total);
    }
    warnOfIdleRules(program, matcher.progress, log);
    if (options.dryRun) return { wasm: new Uint8Array(app.module.bytes), sites: recorder.table };

    const additions = clock.time("inject", () => limited(() => injector.finish(movedBody)));
    const wasm = clock.time("write", () => writeOutput(ir, app.module, additions));
    clock.time("validate", () => requireValidOutput(wasm, features));
    return { wasm, sites: recorder.table };
  } finally {
    ir.dispose();
  }
}
