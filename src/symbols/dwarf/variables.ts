// The variables that a function can see at one instruction.
import type { Entry } from "../lines/debug-info.js";
import { ATTRIBUTE, TAG } from "./constants.js";
import { OPERATION, startsWithAddress } from "./expression.js";
import { covers, rangesOf } from "./ranges.js";
import type { Scope } from "./scopes.js";

export interface Variable {
  readonly name: string;
  readonly entry: Entry;
  readonly isParameter: boolean;
}

const isVariable = ({ tag }: Entry): boolean => tag === TAG.variable || tag === TAG.parameter;
/** The counts of arrays of variable length. */
const MADE_BY_COMPILER = /^__vla_expr\d+$/;

/** Those of one block. An inlined copy may leave out what it has optimised away, and its static variables. */
function declaredIn(block: Entry): Variable[] {
  const own = block.children.filter(isVariable);
  const abstract = block.follow(ATTRIBUTE.abstractOrigin)?.children.filter(isVariable) ?? [];
  const merged = abstract.map((each) => own.find(({ origin }) => origin === each) ?? each);
  return [...new Set([...merged, ...own])].flatMap((entry) => {
    const { name, tag } = entry;
    return name && !MADE_BY_COMPILER.test(name) ? { name, entry, isParameter: tag === TAG.parameter } : [];
  });
}

function collect(block: Entry, isOpen: (block: Entry) => boolean): Variable[] {
  const inner = block.children.filter((child) => child.tag === TAG.block && isOpen(child));
  return [...declaredIn(block), ...inner.flatMap((each) => collect(each, isOpen))];
}

/** Outermost first, and without those that an inner one of the same name hides. */
export function variablesAt(scope: Scope, pc: number): Variable[] {
  const isOpen = (block: Entry): boolean =>
    !(block.has(ATTRIBUTE.lowPc) || block.has(ATTRIBUTE.ranges)) || covers(rangesOf(block), scope.start + pc);
  return [...new Map(collect(scope.entry, isOpen).map((each) => [each.name, each])).values()];
}

export const allVariablesOf = (scope?: Scope): Variable[] => (scope ? collect(scope.entry, () => true) : []);

export const parametersOf = (scope?: Scope): Variable[] =>
  allVariablesOf(scope).filter((each) => each.isParameter);

/** Whether it has one address for the whole run. Those of threads and of shared libraries count from a global. */
export function isStatic(entry: Entry): boolean {
  const expression = entry.value(ATTRIBUTE.location);
  return expression instanceof Uint8Array && startsWithAddress(expression);
}

/** Whether it stays in one place in memory, as all do in an unoptimised build. */
export function staysInMemory(entry: Entry): boolean {
  const expression = entry.value(ATTRIBUTE.location);
  return expression instanceof Uint8Array && expression.at(-1) !== OPERATION.stackValue;
}
