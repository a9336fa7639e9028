import { functionName, isPerSite, type Demangle } from "./context.js";
import { entryOf, groupBy } from "../image/grouping.js";
import type { Row } from "../image/row.js";
import { parseType } from "../image/type-text.js";
import { valueText } from "./value-text.js";
import { addExactly, isAdditive, leafValue, leavesOf, type MapValue, type Numeric } from "../image/values.js";

export interface WeightedStack {
  /** Outermost first. */
  readonly frames: readonly string[];
  readonly weight: Numeric;
}

/** The stacks of one variable. Variables count different things, so they are never added together. */
export interface Profile {
  readonly name: string;
  readonly stacks: readonly WeightedStack[];
}

function isStackMap(row: Row): boolean {
  const type = parseType(row.type);
  return (
    type.kind === "map" &&
    isAdditive(type.value) &&
    leavesOf(type.key).some(({ type }) => type.kind === "stack")
  );
}

function isDrawable({ weight }: WeightedStack): boolean {
  return weight > 0 && weight !== Infinity;
}

function inModule({ module }: Row, frames: string[]): string[] {
  return module === undefined ? frames : [module, ...frames];
}

/** The other parts of a tuple key become frames on top of its stack. */
function mapStacks(row: Row, demangle: Demangle): WeightedStack[] {
  const type = parseType(row.type);
  const leaves = type.kind === "map" ? leavesOf(type.key) : [];
  const stacks = leaves.filter((leaf) => leaf.type.kind === "stack");
  const others = leaves.filter((leaf) => leaf.type.kind !== "stack");
  return [...(row.value as MapValue)].map(([key, weight]) => {
    const frames = [
      ...stacks.flatMap((leaf) => (leafValue(key, leaf) as string[]).map((frame) => demangle(frame))),
      ...others.map((leaf) => valueText(leafValue(key, leaf), leaf.type, demangle)),
    ];
    return { frames: inModule(row, frames.length > 0 ? frames : ["(no stack)"]), weight: weight as Numeric };
  });
}

function functionSums(rows: readonly Row[], demangle: Demangle): WeightedStack[] {
  const sums = new Map<string, { frames: string[]; weight: Numeric }>();
  for (const row of rows) {
    const sum = entryOf(sums, `${row.fid} ${row.module}`, () => ({
      frames: inModule(row, [functionName(row, demangle)]),
      weight: 0,
    }));
    sum.weight = addExactly(sum.weight, row.value as Numeric);
  }
  return [...sums.values()];
}

/** From the maps keyed by a stack. Without any, each function is a stack that weighs the sum of its sites. */
export function profilesOf(rows: readonly Row[], demangle: Demangle): Profile[] {
  const maps = rows.filter(isStackMap);
  const sources =
    maps.length > 0 ? maps : rows.filter((row) => isPerSite(row) && isAdditive(parseType(row.type)));
  return [...groupBy(sources, ({ name }) => name)].map(([name, group]) => {
    const stacks =
      maps.length > 0 ? group.flatMap((row) => mapStacks(row, demangle)) : functionSums(group, demangle);
    return { name, stacks: stacks.filter(isDrawable) };
  });
}
