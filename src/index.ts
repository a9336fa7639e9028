import { prepare, type Compilation } from "./compilation.js";
import { needsDeepStack, rewriteInWorker, type Outcome } from "./deep-stack.js";
import { countSites, listSites } from "./match/sites.js";
import type { InstrumentOptions, InstrumentResult, Site } from "./options.js";

export { WhammError, type Diagnostic, type Position, type Source } from "./diagnostics/diagnostic.js";
export { compileMonitor } from "./monitor.js";
export type {
  InstrumentOptions,
  InstrumentResult,
  ModuleInput,
  MonitorOptions,
  MonitorResult,
  Site,
} from "./options.js";

async function rewriteHere(compilation: Compilation): Promise<Outcome> {
  // Loading Binaryen takes most of a second, which a script error should not cost.
  const { rewrite } = await import("./rewrite.js");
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
