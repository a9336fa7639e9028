// From a checked program and a scanned application to the output: load, match, inject, write.
import type { Compilation } from "./compilation.js";
import { Linker } from "./link/linker.js";
import type { Needs } from "./link/load.js";
import { Matcher, ProbeIndex } from "./match/matcher.js";
import { warnOfIdleRules } from "./match/sites.js";
import type { World } from "./script/fold.js";
import type { Stages } from "./stages.js";

export function runPipeline(compilation: Compilation, stages: Stages): Uint8Array<ArrayBuffer> {
  const { app, application, program, usage, plan, calls, merges, log } = compilation;
  const { checkInput, load, begin, pair, match, inject, finish, write, checkOutput } = stages;
  checkInput(app, plan);
  const probes = new ProbeIndex(program);
  const loaded = load(app, plan, needsOf(probes, compilation));
  try {
    const linker = new Linker(loaded.ir, app.module, plan, loaded.merged, program.libraries);
    const world: World = { app: application, memoryOf: (name) => linker.memoryOf(name), callNow: calls.call };
    const injector = begin({ ir: loaded.ir, linker, program, probes, usage, world, merges, log });
    const matcher = new Matcher(probes, world);

    for (const each of loaded.functions) {
      const func = pair(each);
      inject(injector, func, match(matcher, func));
    }
    warnOfIdleRules(program, matcher.progress, log);

    const wasm = write(app, loaded, finish(injector, loaded));
    checkOutput(wasm, loaded);
    return wasm;
  } finally {
    loaded.ir.dispose();
  }
}

function needsOf(probes: ProbeIndex, { usage, handler }: Pick<Compilation, "usage" | "handler">): Needs {
  const { needsAnchors: anchors, isReplaceable, canMatch, needsHandler } = probes;
  const copiesMemory = usage.builtins.has("memcpy");
  return { anchors, isReplaceable, canMatch, needsHandler, handler, copiesMemory };
}
