// Adds up the coverage that several modules have of one source file.
import { entryOf, groupBy, repeatCounter } from "../../state/grouping.js";
import { addExactly, type Numeric } from "../../state/values.js";
import type { FileCoverage } from "./files.js";
import type { FunctionCount } from "./functions.js";

/** The nth branch of a line matches the nth of each module that has as many ways. */
function mergeBranches(files: readonly FileCoverage[]): FileCoverage["branches"] {
  const lines = new Map<number, Map<string, Numeric[]>>();
  for (const [line, branches] of files.flatMap((each) => [...each.branches])) {
    const [totals, repeats] = [entryOf(lines, line, () => new Map<string, Numeric[]>()), repeatCounter()];
    for (const ways of branches) {
      const total = entryOf(totals, `${ways.length} ${repeats(`${ways.length}`)}`, () => []);
      ways.forEach((count, way) => (total[way] = addExactly(total[way] ?? 0, count)));
    }
  }
  return new Map([...lines].map(([line, totals]) => [line, [...totals.values()]]));
}

/**
 * The surest first. Two builds may name a function after different instances of its template. And a source map
 * starts it at its first line of code, which an optimiser may remove.
 */
const LIKENESSES: readonly ((each: FunctionCount) => unknown)[] = [
  ({ line, name }) => `${line} ${name}`,
  ({ line }) => line,
  ({ name }) => name,
];

function addFunctions(left: FunctionCount, right: FunctionCount): FunctionCount {
  return {
    ...(right.name.length < left.name.length ? right : left),
    line: Math.min(left.line, right.line),
    count: addExactly(left.count, right.count),
    copies: [...left.copies, ...right.copies],
  };
}

function mergeFunctions(known: readonly FunctionCount[], more: readonly FunctionCount[]): FunctionCount[] {
  const merged: FunctionCount[] = [];
  for (const likenessOf of LIKENESSES) {
    const waiting = groupBy(known, likenessOf);
    more = more.filter((each) => {
      const match = waiting.get(likenessOf(each))?.shift();
      if (match) merged.push(addFunctions(match, each));
      return !match;
    });
    known = [...waiting.values()].flat();
  }
  return [...merged, ...known, ...more];
}

export function mergeFiles(files: readonly FileCoverage[]): FileCoverage {
  if (files.length === 1) return files[0];
  const lines = new Map<number, Numeric>();
  for (const [line, count] of files.flatMap((each) => [...each.lines]))
    lines.set(line, addExactly(lines.get(line) ?? 0, count));
  return {
    ...files[0],
    lines,
    branches: mergeBranches(files),
    functions: files.map(({ functions }) => functions).reduce(mergeFunctions),
    modules: files.flatMap(({ modules }) => modules),
  };
}
