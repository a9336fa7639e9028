import { prepare, type Compilation } from "./compiler/compilation.js";
import { needsDeepStack, rewriteInWorker, type Outcome } from "./compiler/deep-stack.js";
import { countSites, listSites } from "./compiler/match/sites.js";
import type { InstrumentOptions, InstrumentResult, Site } from "./compiler/options.js";

export { WhammError, type Diagnostic, type Position, type Source } from "./diagnostics/diagnostic.js";
export { compileMonitor } from "./compiler/monitor.js";
export type {
  InstrumentOptions,
  InstrumentResult,
  ModuleInput,
  MonitorOptions,
  MonitorResult,
  Site,
} from "./compiler/options.js";

async function rewriteHere(compilation: Compilation): Promise<Outcome> {
  // Loading Binaryen takes most of a second, which a script error should not cost.
  const { rewrite } = await import("./compiler/rewrite.js");
  return { ...rewrite(compilation), diagnostics: compilation.log.all, timings: compilation.clock.timings };
}

/** Adds a script's probes to a module. Bad input rejects with a `WhammError`. */
export async function instrument(options: InstrumentOptions): Promise<InstrumentResult> {
  const compilation = await prepare(options);
  const { app, plan } = compilation;
  const isDeep = needsDeepStack([app, ...plan.merged.map(({ scanned }) => scanned)]);
  const {
    wasm,
    sites: table,
    diagnostics,
    timings,
  } = await (isDeep ? rewriteInWorker : rewriteHere)(compilation);
  let sites: Site[] | undefined;
  return {
    wasm,
    get sites() {
      return (sites ??= listSites(table, app));
    },
    siteCount: countSites(table),
    diagnostics,
    timings,
  };
}
