// The order in which probes run, and the labels by which reports name them.
import type { Source } from "../../../diagnostics/diagnostic.js";
import { eventLabel, isAtBoundary, type Event } from "../../events/events.js";
import { callsBuiltin, type Probe, type ProbeRule } from "../program.js";
import type { CheckedProbe } from "./probes.js";

export type CheckedRule = CheckedProbe & { readonly rule: ProbeRule };

/** One script's probes on imports, or on exports, share a label, and so a line of the report, unless their names clash. */
function labelsAtBoundary(probes: readonly CheckedRule[]): Map<CheckedRule, string> {
  const labels = new Map<CheckedRule, string>();
  const atBoundary = probes.filter(({ event }) => isAtBoundary(event));
  for (const { event, rule } of atBoundary) {
    const group = atBoundary.filter(
      (each) => each.event.package === event.package && each.rule.span.source === rule.span.source,
    );
    const names = group.flatMap(({ body }) => body.siteVariables.map(({ name }) => name));
    if (new Set(names).size < names.length) continue;
    for (const each of group) labels.set(each, `${probes.indexOf(group[0])}_wasm:${event.package}`);
  }
  return labels;
}

/** The entry probes of each script, from the first that can return early. Other scripts see the entry first. */
function leavingAtEntry(ordered: readonly CheckedRule[]): Set<CheckedRule> {
  const [late, sources] = [new Set<CheckedRule>(), new Set<Source>()];
  for (const probe of ordered.filter(({ event }) => event.name.endsWith("entry"))) {
    if (callsBuiltin(probe.body, "return_early")) sources.add(probe.rule.span.source);
    if (sources.has(probe.rule.span.source)) late.add(probe);
  }
  return late;
}

/**
 * The order at one place. Scripts keep the order given. Within one it is whamm's: packages by first mention,
 * then modes by first mention, then as written.
 */
export function rankProbes(probes: readonly CheckedRule[]): Probe[] {
  const groupOf = ({ package: name, mode, name: event }: Event): string => `${name}:${mode ?? event}`;
  const sources = [...new Set(probes.map(({ rule }) => rule.span.source))];
  const ordered = sources.flatMap((source) => {
    const own = probes.filter(({ rule }) => rule.span.source === source);
    const packages = [...new Set(own.map(({ event }) => event.package))];
    const groups = [...new Set(["block:end", ...own.map(({ event }) => groupOf(event))])];
    const keyOf = ({ event }: CheckedProbe): number =>
      packages.indexOf(event.package) * groups.length + groups.indexOf(groupOf(event));
    return own.sort((left, right) => keyOf(left) - keyOf(right));
  });
  const late = leavingAtEntry(ordered);
  const ranks = new Map(
    ordered.map((probe, rank) => [probe, late.has(probe) ? ordered.length + rank : rank]),
  );
  const boundaryLabels = labelsAtBoundary(probes);
  return probes.map((probe, position) => ({
    ...probe,
    rank: ranks.get(probe)!,
    label: boundaryLabels.get(probe) ?? `${position}_${eventLabel(probe.event)}`,
  }));
}
