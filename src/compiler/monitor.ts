// The pipeline for the engine interface: check, refuse what it cannot express, write.
import { sourcesOf } from "./built-in-probes.js";
import { StageClock } from "./stage-clock.js";
import { needsDeepStack } from "./deep-stack.js";
import { DiagnosticLog, fail } from "../diagnostics/diagnostic.js";
import { loadLibraries } from "./link/libraries.js";
import { MONITOR_OPTIONS, unknownOptions } from "./option-names.js";
import type { MonitorOptions, MonitorResult } from "./options.js";
import { checkScripts } from "./script/check/index.js";
import { CORE } from "./script/tree.js";
import { admit, requireExpressible } from "./wei/limits.js";
import { Lookups } from "./wei/lookups.js";
import { ENGINE_LIBRARIES, planMonitor } from "./wei/plan.js";

/** Compiles a script to a monitor, for an engine that attaches probes itself. Bad input rejects with a `WhammError`. */
export async function compileMonitor(options: MonitorOptions): Promise<MonitorResult> {
  const [log, clock] = [new DiagnosticLog(), new StageClock()];
  const libraries = await loadLibraries({ ...ENGINE_LIBRARIES, ...options.libs });
  const program = clock.time("check", () =>
    checkScripts(sourcesOf(options), { libraries, parameters: options.parameters ?? {}, log, admit }),
  );
  requireExpressible(program, log);
  const plan = planMonitor(program, libraries, options);
  const deep = plan.merged.find(({ scanned }) => needsDeepStack([scanned]));
  if (deep)
    fail(`${deep.scanned.label} nests too deeply to merge into a monitor`, "use `--link-strategy imported`");
  const lookups = new Lookups(libraries.get(CORE)!);
  // Binaryen is slow to load, which a script error should not cost.
  const { writeMonitor } = await import("./wei/monitor.js");
  const wasm = clock.time("write", () => writeMonitor({ program, plan, lookups, options, log }));
  return {
    wasm,
    diagnostics: [...unknownOptions(options, MONITOR_OPTIONS), ...log.all],
    timings: clock.timings,
  };
}
