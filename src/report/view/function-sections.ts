// A profile with one row for each function, however many stacks it stands in.
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { isStackMarker } from "../../state/stack-markers.js";
import { addExactly, compareValues, type Numeric } from "../../state/values.js";
import { briefPath, functionsByName, type ModuleReport } from "../context.js";
import { chargedStacks, weightOf, type WeightedStack } from "../stacks.js";
import { counted } from "../value-text.js";
import { groupSections } from "./group-sections.js";
import type { Cell, Column, Section } from "./section.js";

const FRAMES_LEFT_OUT =
  "very many stacks, so some frames are left out: self is exact, and total is a lower bound";

interface Weights {
  self: Numeric;
  total: Numeric;
  /** The last stack that added to its total. Recursion adds once. */
  stack?: WeightedStack;
}

function weighFunctions(stacks: readonly WeightedStack[]): Map<string, Weights> {
  const functions = new Map<string, Weights>();
  for (const stack of stacks) {
    stack.frames.forEach((name, depth) => {
      const weights = entryOf(functions, name, (): Weights => ({ self: 0, total: 0 }));
      if (weights.stack !== stack) weights.total = addExactly(weights.total, stack.weight);
      if (depth === stack.frames.length - 1) weights.self = addExactly(weights.self, stack.weight);
      weights.stack = stack;
    });
  }
  return functions;
}

/** For a map from stacks to amounts. Shares of a sum with negative parts would mean nothing. */
export function functionSections(row: Row, report: ModuleReport): Section[] {
  const [{ context }, stacks] = [report, chargedStacks(row, report)];
  const sum = weightOf(stacks);
  if (!(sum > 0) || sum === Infinity || stacks.some(({ weight }) => weight < 0)) return [];
  const declared = functionsByName(context);
  const weighed = [...weighFunctions(stacks)]
    .map(([name, weights]) => ({ name, ...weights, sources: declared.get(name) ?? [] }))
    .sort((left, right) => compareValues(right.self, left.self) || compareValues(right.total, left.total));
  const { isWanted } = context;
  const shown = isWanted
    ? weighed.filter(({ sources }) => sources.some(({ file }) => isWanted(file)))
    : weighed;
  const hasSource = shown.some(({ sources }) => sources.length > 0);
  const columns: Column[] = [
    { title: "function", kind: "text" },
    ...(hasSource ? [{ title: "source", kind: "path" } as const] : []),
    { title: "total", kind: "number" },
    { title: "total share", kind: "fraction" },
    { title: "self", kind: "amount" },
  ];
  const rows = shown.map(({ name, self, total, sources }): Cell[] => {
    const source = sources.map(({ file, line }) => `${briefPath(file, context)}:${line}`).join(", ");
    return [name, ...(hasSource ? [source] : []), total, Number(total) / Number(sum), self];
  });
  const hidden = weighed.length - shown.length;
  return [
    {
      kind: "ranking",
      title: `${row.name} by function`,
      columns,
      rows,
      lead: { column: columns.length - 1, total: sum },
      notes: [
        ...(hidden > 0 ? [`${counted(hidden, "function")} of other sources left out`] : []),
        ...(weighed.some(({ name }) => isStackMarker(name)) ? [FRAMES_LEFT_OUT] : []),
      ],
    },
    ...groupSections(row.name, stacks, context),
  ];
}
