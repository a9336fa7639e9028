// From a checked program and a scanned application to the output: load, match, inject, write.
import type { Compilation } from "./compilation.js";
import { Linker } from "./link/linker.js";
import type { Needs } from "./link/load.js";
import { TrampolineMatcher } from "./match/trampolines.js";
import { Matcher } from "./match/matcher.js";
import { warnOfIdleRules } from "./match/sites.js";
import type { World } from "./script/fold.js";
import type { Stages } from "./stages.js";
import type { Targets } from "./targets.js";

export function runPipeline(
  compilation: Compilation,
  targets: Targets,
  stages: Stages,
): Uint8Array<ArrayBuffer> {
  const { app, application, program, usage, plan, calls, merges, log } = compilation;
  const { load, begin, read, pair, match, inject, putAway } = stages;
  const { matchTrampoline, injectTrampoline, finish, write, checkOutput } = stages;
  const { boundary, probes } = targets;
  const loaded = load(app, plan, needsOf(targets, compilation));
  try {
    const linker = new Linker(loaded.ir, app.module, plan, loaded.merged, program.libraries);
    const world: World = {
      app: application,
      memoryOf: (name) => linker.memoryOf(name),
      callNow: calls.call,
      optimises: merges,
    };
    const injector = begin({
      ir: loaded.ir,
      linker,
      program,
      probes,
      boundary,
      usage,
      world,
      calls,
      merges,
      log,
    });
    const [matcher, trampolineMatcher] = [new Matcher(probes, world), new TrampolineMatcher(program, world)];

    for (const batch of loaded.batches) {
      read(app, loaded, batch);
      for (const code of batch) {
        const func = pair(loaded, code);
        inject(injector, func, match(matcher, func));
      }
      putAway(loaded, batch);
    }
    for (const trampoline of boundary.trampolines)
      injectTrampoline(injector, trampoline, matchTrampoline(trampolineMatcher, trampoline));
    warnOfIdleRules(program, [targets.progress(), matcher.progress, trampolineMatcher.progress], log);

    const wasm = write(app, loaded, finish(injector, loaded));
    checkOutput(wasm, loaded);
    return wasm;
  } finally {
    loaded.dispose();
  }
}

function needsOf({ probes, boundary, functions }: Targets, { usage, plan }: Compilation): Needs {
  const { needsAnchors: anchors, isReplaceable, needsHandler } = probes;
  const copiesMemory = usage.builtins.has("memcpy");
  const readsTables =
    (boundary.followsCalls && boundary.isOpen) || (usage.builtins.has("now") && !plan.usesWasi);
  return { functions, anchors, isReplaceable, needsHandler, copiesMemory, readsTables };
}
