import {
  byModule,
  isPerSite,
  titleIn,
  type Demangle,
  type FormatContext,
  type ModuleReport,
} from "../context.js";
import type { Row } from "../../image/row.js";
import { parseType } from "../../image/type-text.js";
import { withCommas } from "../value-text.js";
import { asMapType, type MapValue } from "../../image/values.js";
import { histogramSection, mapSection } from "./map-sections.js";
import { cellOf, type Section } from "./section.js";
import { siteGroups } from "./site-groups.js";
import { siteSections } from "./site-sections.js";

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

function scriptMapSections({ name, type: text, value }: Row, demangle: Demangle): Section[] {
  const type = parseType(text);
  const map = value as MapValue;
  if (type.kind === "hist") return [histogramSection(name, map)];
  return type.kind === "map" ? [mapSection(name, type, [{ place: [], map }], demangle)] : [];
}

/** Arranges rows for people: the script's scalars, then its maps, then the sites of each probe. */
function moduleSections({ rows, context: { demangle } }: ModuleReport): Section[] {
  const scriptRows = rows.filter((row) => !isPerSite(row));
  const scalars = scriptRows.filter(({ type }) => !asMapType(parseType(type)));
  return [
    ...scalarSections(scalars, demangle),
    ...scriptRows.flatMap((row) => scriptMapSections(row, demangle)),
    ...siteGroups(rows.filter(isPerSite)).flatMap((group) => siteSections(group, demangle)),
  ];
}

export function sectionsOf(rows: readonly Row[], context: FormatContext): Section[] {
  return byModule(rows, context).flatMap((report) =>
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
