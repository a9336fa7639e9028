// What a caller may want to know of a script ahead of a run.
import { typeText } from "../events/types.js";
import type { InstrumentResult, ReportVariable } from "../options.js";
import type { Program } from "./program.js";
import type { Variable } from "./tree.js";
import { callOf, nodesOf, type Tree } from "./visit.js";

const MANIPULATING = /^(trap|exit|return_early|alt_call_by_\w+|store_\w+)$/;
/** The functions that write into a memory, and which of their arguments names it. */
const MEMORY_WRITTEN = new Map([
  ["memcpy", 2],
  ["write_str", 0],
  ["dup_at", 0],
]);

function manipulates(node: Tree): boolean {
  if (node.kind === "set") return node.target.kind === "state";
  const call = callOf(node);
  if (call?.callee.kind !== "builtin") return false;
  const { name } = call.callee.builtin;
  const memory = MEMORY_WRITTEN.get(name);
  // `memid(library)` is the one memory that is surely not the application's.
  return memory === undefined ? MANIPULATING.test(name) : call.args[memory].kind !== "memory";
}

function changesProgram({ probes, functions, startup }: Program): boolean {
  const written = probes.filter(({ rule }) => !rule.internal);
  if (written.some(({ event }) => event.mode === "alt")) return true;
  const bodies = [...new Set(written.map(({ body }) => body))];
  const trees = [
    ...startup,
    ...functions.flatMap(({ body }) => body),
    ...bodies.flatMap(({ predicate, statements }) => [...(predicate ? [predicate] : []), ...statements]),
  ];
  return nodesOf(trees).some(manipulates);
}

function reportVariables({ variables, probes }: Program): ReportVariable[] {
  const atSites = new Set<Variable>(probes.flatMap(({ body }) => body.siteVariables));
  return [...variables, ...atSites]
    .filter(({ report }) => report)
    .map((each) => ({ name: each.name, type: typeText(each.type), isPerSite: atSites.has(each) }));
}

export function outlineOf(program: Program): Pick<InstrumentResult, "changesProgram" | "reportVariables"> {
  return { changesProgram: changesProgram(program), reportVariables: reportVariables(program) };
}
