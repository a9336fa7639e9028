import { fail } from "../diagnostics/diagnostic.js";
import { byModule, byVariable, functionName, functionsByName, isPerSite } from "./context.js";
import type { Demangle, FormatContext, ModuleReport } from "./context.js";
import { groupBy } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import { parseType } from "../state/type-text.js";
import { valueText } from "./value-text.js";
import { addExactly, isAdditive, leafValue, leavesOf, type MapValue, type Numeric } from "../state/values.js";

export interface WeightedStack {
  readonly module?: string;
  /** Outermost first. */
  readonly frames: readonly string[];
  readonly weight: Numeric;
}

/** The stacks of one variable. Variables count different things, so they are never added together. */
export interface Profile {
  readonly name: string;
  readonly stacks: readonly WeightedStack[];
}

/** Its values may be a `max`, so that summing reports does not add what was held at different times. */
export function isStackMap(row: Row): boolean {
  const type = parseType(row.type);
  return (
    type.kind === "map" &&
    (isAdditive(type.value) || (type.value.kind === "max" && type.value.of.name.startsWith("u"))) &&
    leavesOf(type.key).some(({ type }) => type.kind === "stack")
  );
}

/** It tells of the same as another map, by `line_stack`. */
export const isByLine = (row: Row): boolean => row.name.endsWith("_by_line") && isStackMap(row);

/** It has the own weight of each source line in a profile, by function, file and line. */
export const isAtLine = ({ name, type }: Row): boolean =>
  name.endsWith("_at_line") && type === "map<(str,str,u32),u64>";

/** Whether it is one of the maps of `allocs`, whose stacks all end in the allocator. `rows` are those of its module. */
export const holdsAllocations = (row: Row, rows: readonly Row[]): boolean =>
  isStackMap(row) &&
  row.name.includes("bytes") &&
  rows.some(({ name, declaredAs = name, script }) => declaredAs === "allocations" && script === row.script);

const ALLOCATOR = /^operator new|__r(ust|dl|g)_\w+$|(malloc|calloc|realloc|memalign)$/;

/**
 * Gives how many frames of a stack lead to the function that its allocation is charged to. That is the innermost of the
 * user's own, since a library allocates for its callers; or else the one that called the allocator.
 */
export function allocatingDepth(context: FormatContext): (frames: readonly string[]) => number {
  const { isWanted, ownPath } = context;
  const declared = functionsByName(context);
  const isOwn = (name: string): unknown =>
    declared.get(name)?.some(({ file }) => isWanted?.(file) ?? ownPath?.(file));
  return (frames) => {
    const callers = frames.slice(0, -1);
    const own = callers.findLastIndex(isOwn);
    return 1 + Math.max(0, own >= 0 ? own : callers.findLastIndex((name) => !ALLOCATOR.test(name)));
  };
}

export const weightOf = (stacks: readonly Pick<WeightedStack, "weight">[]): Numeric =>
  stacks.reduce<Numeric>((sum, { weight }) => addExactly(sum, weight), 0);

export function isDrawable({ weight }: WeightedStack): boolean {
  return weight > 0 && weight !== Infinity;
}

/** A module stands at the root of its stacks. */
export function pathOf({ module, frames }: WeightedStack): readonly string[] {
  return module === undefined ? frames : [module, ...frames];
}

/** The other parts of a tuple key become frames on top of its stack. */
export function mapStacks(row: Row, demangle: Demangle): WeightedStack[] {
  const type = parseType(row.type);
  const leaves = type.kind === "map" ? leavesOf(type.key) : [];
  const stacks = leaves.filter((leaf) => leaf.type.kind === "stack");
  const others = leaves.filter((leaf) => leaf.type.kind !== "stack");
  return [...(row.value as MapValue)].map(([key, weight]) => {
    const frames = [
      ...stacks.flatMap((leaf) => (leafValue(key, leaf) as string[]).map((frame) => demangle(frame))),
      ...others.map((leaf) => valueText(leafValue(key, leaf), leaf.type, demangle)),
    ];
    return {
      module: row.module,
      frames: frames.length > 0 ? frames : ["(no stack)"],
      weight: weight as Numeric,
    };
  });
}

/** As `mapStacks`, but each stack ends in the function that its weight is charged to. */
export function chargedStacks(row: Row, { rows, context }: ModuleReport): WeightedStack[] {
  const stacks = mapStacks(row, context.demangle);
  if (!holdsAllocations(row, rows)) return stacks;
  const depthOf = allocatingDepth(context);
  return stacks.map((stack) => ({ ...stack, frames: stack.frames.slice(0, depthOf(stack.frames)) }));
}

function functionSums(rows: readonly Row[], demangle: Demangle): WeightedStack[] {
  return [...groupBy(rows, ({ fid }) => fid).values()].map((own) => ({
    module: own[0].module,
    frames: [functionName(own[0], demangle)],
    weight: own.reduce<Numeric>((sum, { value }) => addExactly(sum, value as Numeric), 0),
  }));
}

/** By variable: the maps that are keyed by a stack, or without any, the numbers of sites. */
export function profileRows(rows: readonly Row[]): Map<string, Row[]> {
  const all = rows.filter(isStackMap);
  const maps = all.every(isByLine) ? all : all.filter((row) => !isByLine(row));
  const found =
    maps.length > 0 ? maps : rows.filter((row) => isPerSite(row) && isAdditive(parseType(row.type)));
  return byVariable(found, (row) => row);
}

/** Of sites, each function is a stack that weighs their sum. */
export function profilesOf(rows: readonly Row[], outer: FormatContext): Profile[] {
  return [...profileRows(rows)].map(([name, group]) => {
    const stacks = byModule(group, outer).flatMap(({ rows: own, context: { demangle } }) =>
      isStackMap(own[0]) ? own.flatMap((row) => mapStacks(row, demangle)) : functionSums(own, demangle),
    );
    return { name, stacks: stacks.filter(isDrawable) };
  });
}

export function refuseWithoutProfile(format: string): never {
  fail(
    `the ${format} format needs a map from stacks to numbers, or a number for each site, and this report has neither`,
    "use `-p profile` for call stacks, or `-p hotness` for a sum for each function",
  );
}
