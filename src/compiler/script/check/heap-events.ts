// The events of `wasm:heap` have no sites of their own. Their probes become functions, which bookkeeping calls.
import type { Source } from "../../../diagnostics/diagnostic.js";
import { NAMED_ROLES } from "../../events/heap/names.js";
import { HEAP_IS_WHOLE } from "../../events/heap/variables.js";
import { VOID } from "../../events/types.js";
import { codeOf, treesOf, type Body } from "../program.js";
import type { Item, Of } from "../syntax.js";
import { when, type ScriptFunction, type Statement } from "../tree.js";
import { cellsWrittenBy, nodesOf } from "../visit.js";
import { heapBookkeeping } from "./heap-bookkeeping.js";
import { hostAccessBookkeeping } from "./host-accesses.js";
import type { CheckedRule } from "./ranking.js";
import type { ScriptNames } from "./scope.js";

/** The name of the bookkeeping's script. Its probes run like a user's, as they may change the program. */
export const HEAP_EVENTS = "<wasm:heap>";

/** Every script with such probes takes these with `-D`. */
export const HEAP_PARAMETERS = NAMED_ROLES;

export const isOnHeap = ({ rule }: Of<Item, "probe">): boolean =>
  (rule.parts[1] ?? "").toLowerCase().split("|").includes("heap");

const statementsOf = ({ predicate, statements }: Body): readonly Statement[] =>
  predicate ? [when(predicate, statements)] : statements;

interface Checked {
  readonly probes: readonly CheckedRule[];
  readonly functions: readonly ScriptFunction[];
}

export function lowerHeapProbes(
  onHeap: readonly CheckedRule[],
  { probes, functions }: Checked,
  variables: ScriptNames["values"],
): { handlers: Map<string, ScriptFunction>; bookkeeping: Source } {
  const handlers = new Map(
    ["request", "alloc", "free", "host_access"].map((name) => {
      const body = onHeap
        .filter(({ event }) => event.name === name)
        .flatMap((probe) => statementsOf(probe.body));
      return [`$on_${name}`, { name: `wasm:heap:${name}`, params: [], result: VOID, body }];
    }),
  );
  const nodes = nodesOf(codeOf(probes, functions));
  const reads = (name: string): boolean =>
    nodes.some((node) => node.kind === "cell" && node.variable === variables.get(name));
  const assigns = (name: string): boolean =>
    nodes.flatMap(cellsWrittenBy).some(({ variable }) => variable === variables.get(name));
  const asksIfWhole = ({ body }: CheckedRule): boolean =>
    nodesOf(treesOf(body)).some((node) => node.kind === "bound" && node.origin === HEAP_IS_WHOLE);
  const copes = new Set(onHeap.filter(asksIfWhole).map(({ rule }) => rule.span.source));
  const text = heapBookkeeping({
    origin: reads("$origin"),
    originLines: reads("$origin_lines"),
    library: reads("$by_library"),
    changes: assigns("$padding") || assigns("$stand_in"),
    wholeHeap: !onHeap.every(({ rule }) => copes.has(rule.span.source)),
  });
  const watchesHost = onHeap.some(({ event }) => event.name === "host_access");
  return {
    handlers,
    bookkeeping: { name: HEAP_EVENTS, text: text + (watchesHost ? hostAccessBookkeeping() : "") },
  };
}
