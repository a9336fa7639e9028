import { byVariable, isPerSite, titleIn, type Demangle, type ModuleReport } from "../context.js";
import type { Row } from "../../state/row.js";
import { parseType } from "../../state/type-text.js";
import { withCommas } from "../value-text.js";
import { asMapType, type MapValue } from "../../state/values.js";
import { namelessNote } from "../names/origins.js";
import { isAtLine, isByLine, isStackMap } from "../stacks.js";
import { functionSections } from "./function-sections.js";
import { atLineSections, lineSections } from "./line-sections.js";
import { histogramSection, mapSection } from "./map-sections.js";
import { cellOf, type Section } from "./section.js";
import { siteGroups } from "./site-groups.js";
import { siteSections } from "./site-sections.js";
import { splitUse, unusedSections } from "./unused-sections.js";

function scalarSections(rows: readonly Row[], demangle: Demangle): Section[] {
  if (rows.length === 0) return [];
  const columns = [
    { title: "variable", kind: "text" },
    { title: "value", kind: "number" },
  ] as const;
  const cells = rows.map(({ name, type, value }) => [
    name,
    cellOf(value, parseType(type), demangle) ?? "no samples",
  ]);
  return [{ kind: "scalars", title: "", columns, rows: cells, notes: [] }];
}

/** `report` has only the script's own rows. */
function scriptMapSections(row: Row, report: ModuleReport): Section[] {
  const { rows: all, context } = report;
  const [{ name }, type, map] = [row, parseType(row.type), row.value as MapValue];
  if (type.kind === "hist") return [histogramSection(name, map)];
  if (type.kind !== "map") return [];
  if (isAtLine(row)) return atLineSections(row, context);
  if (isByLine(row))
    return all.some((other) => `${other.name}_by_line` === name && isStackMap(other))
      ? []
      : lineSections(row, context);
  const byLine = all.find((other) => other.name === `${name}_by_line` && isByLine(other) && isStackMap(row));
  const isProfile = type.key.kind === "stack" && isStackMap(row);
  const summary = byLine ? lineSections(byLine, context) : isProfile ? functionSections(row, report) : [];
  return [...summary, mapSection(name, type, [{ place: [], map }], context.demangle)];
}

function moduleSections({ rows: all, context }: ModuleReport): Section[] {
  const { uses, others: rows } = splitUse(all);
  const scriptRows = [
    ...byVariable(
      rows.filter((row) => !isPerSite(row)),
      (row) => row,
    ),
  ].flatMap(([name, own]) => own.map((row) => ({ ...row, name })));
  const scalars = scriptRows.filter(({ type }) => !asMapType(parseType(type)));
  const sections = [
    ...scalarSections(scalars, context.demangle),
    ...scriptRows.flatMap((row) => scriptMapSections(row, { rows: scriptRows, context })),
    ...uses.flatMap((own) => unusedSections(own, context)),
    ...siteGroups(rows.filter(isPerSite)).flatMap((group) => siteSections(group, context)),
  ];
  const [note, first] = [namelessNote(all, context), sections.find(({ kind }) => kind === "ranking")];
  return sections.map((each) => (note && each === first ? { ...each, notes: [...each.notes, note] } : each));
}

/** Arranges rows for people. For each module: the script's scalars, its maps, then the sites of each probe. */
export function sectionsOf(reports: readonly ModuleReport[]): Section[] {
  return reports.flatMap((report) =>
    moduleSections(report).map((section) => ({ ...section, title: titleIn(report.module, section.title) })),
  );
}

/** The notes of a section, after the sum that its shares refer to. */
export function notesOf({ kind, columns, rows, lead, notes }: Section): readonly string[] {
  if (kind !== "ranking" || lead?.total === undefined || rows.length < 2) return notes;
  // Twelve digits hide the rounding noise of a sum of floats.
  const isWhole = typeof lead.total === "bigint" || Number.isInteger(lead.total);
  const total = isWhole ? lead.total : Number(Number(lead.total).toPrecision(12));
  return [`sum of ${columns[lead.column].title}: ${withCommas(total)}`, ...notes];
}
