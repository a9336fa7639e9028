// What a caller may want to know of a script ahead of a run.
import { typeText } from "../events/types.js";
import type { InstrumentResult, ReportVariable } from "../options.js";
import { codeOf, type Program } from "./program.js";
import { CORE, type Variable } from "./tree.js";
import { builtinNameOf, calleeOf, callOf, nodesOf, type Tree } from "./visit.js";

const MANIPULATING = /^(trap|exit|return_early|alt_call_by_\w+|store_\w+)$/;
/** The functions that write into a memory, and which of their arguments names it. */
const MEMORY_WRITTEN = new Map([
  ["memcpy", 2],
  ["write_str", 0],
  ["dup_at", 0],
]);

function manipulates(node: Tree): boolean {
  if (node.kind === "set") return node.target.kind === "state";
  const name = builtinNameOf(node);
  const memory = MEMORY_WRITTEN.get(name);
  // `memid(library)` is the one memory that is surely not the application's.
  return memory === undefined ? MANIPULATING.test(name) : callOf(node)!.args[memory].kind !== "memory";
}

/** The code that users wrote, without the compiler's own bookkeeping. */
function writtenNodes({ probes, functions, startup }: Program): Tree[] {
  const ownProbes = probes.filter(({ rule }) => !rule.internal);
  const ownFunctions = functions.filter(({ name }) => !name.startsWith("$"));
  return nodesOf([...startup, ...codeOf(ownProbes, ownFunctions)]);
}

function speaks(node: Tree): boolean {
  const callee = calleeOf(node, "library");
  return callee !== undefined && (callee.library !== CORE || /^(put|print_)/.test(callee.name));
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
