// From a checked program and a scanned application to the output: load, match, inject, write.
import type { Compilation } from "./compilation.js";
import { BoundaryPlan } from "./inject/boundary/plan.js";
import { Linker } from "./link/linker.js";
import type { Needs } from "./link/load.js";
import { GateMatcher } from "./match/gates.js";
import { Matcher, ProbeIndex } from "./match/matcher.js";
import { warnOfIdleRules } from "./match/sites.js";
import type { World } from "./script/fold.js";
import type { Stages } from "./stages.js";

export function runPipeline(compilation: Compilation, stages: Stages): Uint8Array<ArrayBuffer> {
  const { app, application, program, usage, plan, calls, merges, log } = compilation;
  const { checkInput, load, begin, pair, match, inject, matchGate, injectGate, finish, write, checkOutput } =
    stages;
  checkInput(app, plan);
  const boundary = new BoundaryPlan(app, program);
  const probes = new ProbeIndex(boundary.inside);
  const loaded = load(app, plan, needsOf(probes, boundary, compilation));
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
    const [matcher, gateMatcher] = [new Matcher(probes, world), new GateMatcher(program, world)];

    for (const each of loaded.functions) {
      const func = pair(each);
      inject(injector, func, match(matcher, func));
    }
    for (const gate of boundary.gates) injectGate(injector, gate, matchGate(gateMatcher, gate));
    warnOfIdleRules(program, [matcher.progress, gateMatcher.progress], log);

    const wasm = write(app, loaded, finish(injector, loaded));
    checkOutput(wasm, loaded);
    return wasm;
  } finally {
    loaded.ir.dispose();
  }
}

function needsOf(probes: ProbeIndex, boundary: BoundaryPlan, { usage, plan, handler }: Compilation): Needs {
  const { needsAnchors: anchors, isReplaceable, canMatch, needsHandler } = probes;
  const copiesMemory = usage.builtins.has("memcpy");
  const readsTables =
    (boundary.followsCalls && boundary.isOpen) || (usage.builtins.has("now") && !plan.usesWasi);
  return { anchors, isReplaceable, canMatch, needsHandler, handler, copiesMemory, readsTables };
}
