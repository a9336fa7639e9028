// A trap in a component, whose calls may have passed through several modules.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { ReportModule } from "../../report/modules.js";
import { memoised } from "../../symbols/memoised.js";
import type { Positions } from "../../symbols/positions.js";
import type { InnerModule } from "../../wasm/component/modules.js";
import { describeProbedTrap, describeTrap } from "../trap-description.js";
import type { ComponentTrap } from "./trap.js";

/** Finds where the instrumented code of one module came from. */
export type TraceModule = (name: string) => Promise<Positions | undefined>;

/** `trace` is present if the `shown` modules were given probes for this run. */
export async function describeComponentTrap(
  trap: ComponentTrap,
  all: readonly InnerModule[],
  shown: readonly ReportModule[],
  trace?: TraceModule,
): Promise<Diagnostic> {
  if (!trap.parts?.length) return describeTrap(trap);
  const hasSeveral = all.filter(({ isGenerated }) => !isGenerated).length > 1;
  const traceOnce = trace && memoised(trace);
  const parts: Diagnostic[] = [];
  for (const { module: name, ...part } of trap.parts) {
    const known = shown.find((each) => each.name === name);
    const original = known ?? { bytes: all.find((each) => each.name === name)?.module.bytes };
    const error =
      known && traceOnce
        ? await describeProbedTrap(part, original, () => traceOnce(name))
        : describeTrap(part, original);
    const inModule = (note: string): string =>
      hasSeveral && /^ *in /.test(note) ? `${note} [${name}]` : note;
    parts.push({ ...error, notes: error.notes?.map(inModule) });
  }
  return { ...parts[0], notes: parts.flatMap(({ notes }) => notes ?? []) };
}
