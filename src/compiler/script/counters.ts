// Which variables only grow. Metrics give those the type "counter".
import type { Span } from "../../diagnostics/diagnostic.js";
import { isMap } from "../events/types.js";
import { gainTest } from "./gains.js";
import { codeOf, type Program } from "./program.js";
import type { Expr, Variable } from "./tree.js";
import { callOf, cellsWrittenBy, nodesOf, type Tree } from "./visit.js";

/** The maps that a node may change in another way than by adding. */
function mapsChangedBy(node: Tree): readonly Expr[] {
  if (node.kind === "entry") return node.access === "insert" || node.access === "delete" ? [node.map] : [];
  return callOf(node)?.args ?? [];
}

/** A site's variable is made anew for each set of operand types, so it is known by its declaration. */
const placeOf = ({ source, start }: Span): string => `${start} ${source.name}`;

/** Gives a test of whether probes add to the variable that is declared there, and nothing ever lowers it. */
export function findCounters({ probes, functions, startup }: Program): (declaration: Span) => boolean {
  const nodes = nodesOf(codeOf(probes, functions));
  const isGain = gainTest([...nodes, ...nodesOf(startup)]);
  const initialising = new Set(nodesOf(nodes.filter(({ kind }) => kind === "startup")));
  const onlyGrows = new Map<string, boolean>();
  function record({ span, access }: Variable, grows: boolean): void {
    if (span)
      onlyGrows.set(placeOf(span), grows && access !== "write" && onlyGrows.get(placeOf(span)) !== false);
  }
  for (const node of nodes) {
    if (initialising.has(node)) continue;
    const grows = (node.kind === "add" || node.kind === "addToMap") && isGain(node.amount);
    for (const { variable } of cellsWrittenBy(node)) record(variable, grows);
    for (const map of mapsChangedBy(node))
      if (map.kind === "cell" && isMap(map.variable.type)) record(map.variable, false);
  }
  return (declaration) => onlyGrows.get(placeOf(declaration)) === true;
}
