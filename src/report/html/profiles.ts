// The maps that are keyed by stacks, as call trees whose functions know their source.
import { printable } from "../../diagnostics/render.js";
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import type { MapValue, Numeric } from "../../state/values.js";
import { parseFrame } from "../../symbols/source-frames.js";
import { byVariable, functionsByName, titleIn, type ModuleReport } from "../context.js";
import { chargedStacks, isAtLine, isByLine, isDrawable, isStackMap, mapStacks } from "../stacks.js";
import type { WeightedStack } from "../stacks.js";
import { groupSections } from "../view/group-sections.js";
import { lineSections } from "../view/line-sections.js";
import type { Section } from "../view/section.js";
import { TreeBuilder } from "./call-trees.js";
import type { PageFunction, PageLineWeight, PageProfile, PageTable } from "./page-data.js";
import type { SourceFiles } from "./source-files.js";
import { tableOf } from "./tables.js";

/** Numbers the functions of one profile. Function 0 is its root. */
class Functions {
  readonly all: PageFunction[] = [{ name: "all" }];
  private readonly indexes = new Map<string | undefined, Map<string, number>>();

  indexOf(name: string, module?: string, describe?: (name: string) => Partial<PageFunction>): number {
    const indexes = entryOf(this.indexes, module, () => new Map<string, number>());
    return entryOf(indexes, name, () => {
      const described = { name: printable(name), module: module && printable(module), ...describe?.(name) };
      return this.all.push(described) - 1;
    });
  }
}

interface Place {
  readonly name: string;
  readonly file: string;
  readonly line: number;
}

/** The lines of a companion map with their weights. A stack of lines weighs on each of them once. */
function* weighedLines(row: Row, { context }: ModuleReport): Iterable<readonly [Place, Numeric]> {
  if (isAtLine(row)) {
    for (const [key, weight] of row.value as MapValue) {
      const [symbol, file, line] = key as [string, string, number];
      if (line > 0) yield [{ name: context.demangle(symbol), file, line }, weight as Numeric];
    }
    return;
  }
  for (const { frames, weight } of mapStacks(row, context.demangle)) {
    for (const { name, source } of [...new Set(frames)].map(parseFrame))
      if (source) yield [{ name, ...source }, weight];
  }
}

const companionOf = (row: Row, { rows }: ModuleReport): Row | undefined =>
  rows.find(
    (other) =>
      other.script === row.script &&
      ((other.name === `${row.name}_at_line` && isAtLine(other)) ||
        (other.name === `${row.name}_by_line` && isByLine(other))),
  );

interface Part {
  readonly row: Row;
  readonly report: ModuleReport;
  readonly companion?: Row;
}

function profileOf(name: string, parts: readonly Part[], files: SourceFiles): PageProfile {
  const [functions, tree] = [new Functions(), new TreeBuilder()];
  const lines = new Map<string, [...PageLineWeight]>();
  for (const { row, report, companion } of parts) {
    const { module, context } = report;
    const declared = functionsByName(context);
    const describe = (name: string): Partial<PageFunction> => {
      const [{ file, line } = { file: undefined, line: undefined }] = declared.get(name) ?? [];
      if (file === undefined) return {};
      const isOwn = context.isWanted?.(file) ?? context.ownPath?.(file) !== undefined;
      return { file: files.mention(file, report), line, isOwn };
    };
    const indexOf = (name: string): number => functions.indexOf(name, module, describe);
    const root = module === undefined ? [] : [functions.indexOf(module, undefined, () => ({ isOwn: true }))];
    for (const { frames, weight } of mapStacks(row, context.demangle).filter(isDrawable))
      tree.nodeAt(root.concat(frames.map(indexOf))).weight += Number(weight);
    for (const [{ name, file, line }, weight] of companion ? weighedLines(companion, report) : []) {
      if (!(weight > 0)) continue;
      const place = [indexOf(name), files.mention(file, report), line] as const;
      entryOf(lines, place.join("\n"), (): [...PageLineWeight] => [...place, 0])[3] += Number(weight);
    }
  }
  const tablesOf = (sectionsOf: (part: Part) => Section[]): PageTable[] =>
    parts.flatMap((part) =>
      sectionsOf(part).map((section) =>
        tableOf({ ...section, title: titleIn(part.report.module, section.title) }),
      ),
    );
  return {
    name: printable(name),
    functions: functions.all,
    tree: tree.finish(false),
    lines: [...lines.values()],
    lineTables: tablesOf(({ companion, report }) =>
      companion && isByLine(companion) ? lineSections(companion, report.context) : [],
    ),
    groupTables: tablesOf(({ row, report }) =>
      groupSections(row.name, chargedStacks(row, report), report.context),
    ),
  };
}

/** A graph cannot show a negative or infinite weight, so a map with one stays a table. */
const isWhollyDrawable = ({ value }: Row): boolean =>
  [...(value as MapValue).values()].every((weight) => Number(weight) >= 0 && weight !== Infinity);

/** The profiles, and the rows that they show. Those need no table, which would repeat each stack in full. */
export function profilesOf(
  reports: readonly ModuleReport[],
  files: SourceFiles,
): { profiles: PageProfile[]; shown: Row[] } {
  const parts = reports.flatMap((report) =>
    report.rows
      .filter((row) => row.fid === undefined && isStackMap(row) && !isByLine(row) && isWhollyDrawable(row))
      .map((row): Part => ({ row, report, companion: companionOf(row, report) })),
  );
  const profiles = [...byVariable(parts, ({ row }) => row)].map(([name, own]) => profileOf(name, own, files));
  return {
    // That which has a table of its lines, as leaks have, is what its script is after.
    profiles: profiles.sort((left, right) => right.lineTables.length - left.lineTables.length),
    shown: parts.flatMap(({ row, companion }) => (companion ? [row, companion] : [row])),
  };
}

/** The profile of one build, whose frames also know their weight in the other. */
export function comparedProfile(
  name: string,
  side: "old" | "new",
  stacks: readonly WeightedStack[],
  otherStacks: readonly WeightedStack[],
): PageProfile {
  const [functions, tree] = [new Functions(), new TreeBuilder()];
  const add = (all: readonly WeightedStack[], field: "weight" | "otherWeight"): void => {
    for (const { frames, weight } of all.filter(isDrawable))
      tree.nodeAt(frames.map((frame) => functions.indexOf(frame)))[field] += Number(weight);
  };
  add(stacks, "weight");
  add(otherStacks, "otherWeight");
  return {
    name: `${printable(name)} in the ${side} build`,
    side,
    functions: functions.all,
    tree: tree.finish(true),
    lines: [],
    lineTables: [],
    groupTables: [],
  };
}
