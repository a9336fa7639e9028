import { prepare } from "./compilation.js";
import { needsDeepStack, rewriteInWorker } from "./deep-stack.js";
import { countSites, listSites } from "./match/sites.js";
import type { InstrumentOptions, InstrumentResult, Site } from "./options.js";
import { StageClock } from "./stage-clock.js";

/** Adds a script's probes to a module. Bad input rejects with a `WhammError`. */
export async function instrument(options: InstrumentOptions): Promise<InstrumentResult> {
  const clock = new StageClock();
  const compilation = await prepare(options, clock);
  const { app, plan } = compilation;
  const isDeep = needsDeepStack([app, ...plan.merged.map(({ scanned }) => scanned)]);
  // Binaryen is slow to load, which a script error should not cost.
  const { sites: table, ...rewritten } = isDeep
    ? await rewriteInWorker({ ...options, app: app.module.bytes })
    : (await import("./rewrite.js")).rewrite(compilation, clock, options);
  let sites: Site[] | undefined;
  return {
    ...rewritten,
    get sites() {
      return (sites ??= listSites(table, app));
    },
    siteCount: countSites(table),
  };
}
