// What a caller may want to know of a script ahead of a run.
import { typeText } from "../events/types.js";
import type { InstrumentResult, ReportVariable } from "../options.js";
import type { Program } from "./program.js";
import { CORE, type Variable } from "./tree.js";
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

/** The code that users wrote, without the compiler's own bookkeeping. */
function writtenNodes({ probes, functions, startup }: Program): Tree[] {
  const bodies = new Set(probes.filter(({ rule }) => !rule.internal).map(({ body }) => body));
  return nodesOf([
    ...startup,
    ...functions.flatMap(({ name, body }) => (name.startsWith("$") ? [] : body)),
    ...[...bodies].flatMap(({ predicate, statements }) => [...(predicate ? [predicate] : []), ...statements]),
  ]);
}

function speaks(node: Tree): boolean {
  const callee = callOf(node)?.callee;
  return callee?.kind === "library" && (callee.library !== CORE || /^(put|print_)/.test(callee.name));
}

function reportVariables({ variables, probes }: Program): ReportVariable[] {
  // A probe that is checked several times has several variables for one declaration.
  const declared = probes.flatMap(({ body }) =>
    body.siteVariables.map((each) => [each.span ?? each, each] as const),
  );
  const atSites = new Set<Variable>(new Map(declared).values());
  return [...variables, ...atSites]
    .filter(({ report }) => report)
    .map((each) => ({ name: each.name, type: typeText(each.type), isPerSite: atSites.has(each) }));
}

export function outlineOf(
  program: Program,
): Pick<InstrumentResult, "changesProgram" | "isSilent" | "reportVariables"> {
  const [nodes, reported] = [writtenNodes(program), reportVariables(program)];
  const replaces = program.probes.some(({ rule, event }) => !rule.internal && event.mode === "alt");
  const changesProgram = replaces || nodes.some(manipulates);
  const isSilent = !changesProgram && reported.length === 0 && !nodes.some(speaks);
  return { changesProgram, isSilent, reportVariables: reported };
}
