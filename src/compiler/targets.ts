// Where the probes go, as far as the application's bytes tell. Binaryen is not loaded yet.
import type { Code } from "../wasm/scan.js";
import type { Compilation } from "./compilation.js";
import { BoundaryPlan } from "./inject/boundary/plan.js";
import { ProbeIndex } from "./match/probe-index.js";
import { SiteFinder } from "./match/site-finder.js";
import type { Progress } from "./match/sites.js";

export interface Targets {
  readonly boundary: BoundaryPlan;
  readonly probes: ProbeIndex;
  /** Those that have a site, and the one to report at. All others keep their bytes. */
  readonly functions: readonly Code[];
  /** How far the rules got in those others. */
  progress(): Progress;
}

export const bytesIn = (functions: readonly Code[]): number =>
  functions.reduce((sum, { body }) => sum + body.length, 0);

export function findTargets({ app, application, program, plan }: Compilation): Targets {
  const boundary = new BoundaryPlan(app, program);
  const probes = new ProbeIndex(boundary.inside);
  const finder = new SiteFinder(probes.selection, application);
  const functions = app.functions.filter((code) => code.fid === plan.reportAt || finder.mayHaveSite(code));
  return { boundary, probes, functions, progress: () => finder.progress(app.functions) };
}
