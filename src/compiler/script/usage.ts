// What a program asks of the module around it, known before any site is matched.
import { entryOf } from "../../state/grouping.js";
import { memoised } from "../../symbols/memoised.js";
import { hasSites } from "../events/events.js";
import { isMap } from "../events/types.js";
import { codeOf, type Program } from "./program.js";
import { CORE, parameterCells, type Expr, type Variable } from "./tree.js";
import { calleeOf, callOf, childrenOf, isStatic, nodesOf, type Tree } from "./visit.js";

export interface Usage {
  readonly needsCore: boolean;
  /** For each library, the functions that the output calls. */
  readonly calls: ReadonlyMap<string, ReadonlySet<string>>;
  /** The libraries whose memory the script names. */
  readonly memories: ReadonlySet<string>;
  readonly builtins: ReadonlySet<string>;
  readonly callsAtMatchTime: boolean;
  readonly hasReportVariables: boolean;
  /** Whether probes at sites only ever add to it. Its value is then needed only when the report or the host looks. */
  readonly onlyAccumulates: (variable: Variable) => boolean;
}

/** Strings and maps live in whamm_core, unless they fold away. */
function touchesCore(node: Tree): boolean {
  if (calleeOf(node, "library")?.library === CORE) return true;
  if (node.kind === "memory") return node.library === CORE;
  if (node.kind === "bound") return node.origin.kind === "module" && node.origin.isAddress === true;
  if (node.kind === "addToMap" || (node.kind === "cell" && isMap(node.variable.type))) return true;
  const builtin = calleeOf(node, "builtin")?.builtin;
  const hasText = [node, ...childrenOf(node)].some((each) => "type" in each && each.type === "str");
  return (
    (hasText || builtin?.core !== undefined || builtin?.usesCore === true) &&
    !("type" in node && isStatic(node as Expr))
  );
}

/** The variables that are read or assigned. A map that is passed to a function is so only if the parameter is. */
function observedIn(nodes: readonly Tree[]): Set<Variable> {
  const uses = new Map<Variable, number>();
  const use = (variable: Variable, count: number): unknown =>
    uses.set(variable, (uses.get(variable) ?? 0) + count);
  const passedAs = new Map<Variable, Variable[]>();
  for (const node of nodes) {
    const cell = node.kind === "set" ? node.target : node;
    if (cell.kind === "cell") use(cell.variable, 1);
    const call = callOf(node);
    if (call?.callee.kind !== "function") continue;
    parameterCells(call.callee.fn).forEach(({ variable: param }, at) => {
      const arg = call.args[at];
      if (!isMap(param.type) || arg?.kind !== "cell") return;
      use(arg.variable, -1);
      entryOf(passedAs, param, () => []).push(arg.variable);
    });
  }
  const observed = new Set([...uses].flatMap(([variable, count]) => (count > 0 ? [variable] : [])));
  for (const variable of observed) for (const map of passedAs.get(variable) ?? []) observed.add(map);
  return observed;
}

function examine({ startup, probes, functions, variables }: Program): Usage {
  const nodes = nodesOf([...startup, ...codeOf(probes, functions)]);
  const calls = new Map<string, Set<string>>();
  const [memories, builtins] = [new Set<string>(), new Set<string>()];
  let callsAtMatchTime = false;
  for (const node of nodes) {
    const callee = callOf(node)?.callee;
    if (node.kind === "memory") memories.add(node.library);
    if (callee?.kind === "builtin") builtins.add(callee.builtin.name);
    if (callee?.kind !== "library") continue;
    if (callee.atMatchTime) callsAtMatchTime = true;
    else calls.set(callee.library, (calls.get(callee.library) ?? new Set<string>()).add(callee.name));
  }

  const withSites = probes.filter(({ event }) => hasSites(event));
  const atSites = nodesOf(codeOf(withSites, functions));
  const observed = observedIn(atSites);
  const printsMaps = atSites.some((node) => calleeOf(node, "library")?.name.startsWith("print_map"));

  const siteVariables = probes.flatMap(({ body }) => body.siteVariables);
  const inMemory = variables.some(
    ({ type, cells }) => isMap(type) || cells.some((cell) => cell.type === "str" || cell.type === "stack"),
  );
  return {
    needsCore: inMemory || siteVariables.length > 0 || nodes.some(touchesCore),
    calls,
    memories,
    builtins,
    callsAtMatchTime,
    hasReportVariables: [...variables, ...siteVariables].some(({ report }) => report),
    onlyAccumulates: (variable) =>
      !observed.has(variable) && variable.access !== "write" && !(printsMaps && isMap(variable.type)),
  };
}

export const usageOf = memoised(examine, new WeakMap());
