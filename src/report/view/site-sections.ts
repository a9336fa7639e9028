import { functionName, type Demangle } from "../context.js";
import { groupBy } from "../../state/grouping.js";
import type { MapType } from "../../state/type-text.js";
import { counted, percent, withCommas } from "../value-text.js";
import { asMapType, isBlank, isBool, leafValue, type MapValue } from "../../state/values.js";
import { histogramSection, mapSection } from "./map-sections.js";
import { cellOf, leafColumns, rank, type Cell, type Section } from "./section.js";
import {
  isAtBoundary,
  placesOf,
  sourceText,
  type Site,
  type SiteGroup,
  type Variable,
} from "./site-groups.js";

/** A variable and where its sites keep its value. */
interface Slot extends Variable {
  readonly index: number;
}

function activeSites(sites: readonly Site[], slots: readonly Slot[]): Site[] {
  return sites.filter(({ values }) =>
    slots.some(({ index, type }) => values[index] !== undefined && !isBlank(values[index], type)),
  );
}

function idleNotes(active: readonly Site[], all: readonly Site[]): string[] {
  const idle = all.length - active.length;
  return idle > 0 ? [`${withCommas(idle)} of ${counted(all.length, "site")} recorded nothing`] : [];
}

function coveredCount(sites: readonly Site[], { index }: Slot): number {
  return sites.filter(({ values }) => values[index]).length;
}

function coverageNote(sites: readonly Site[], slot: Slot): string {
  const covered = coveredCount(sites, slot);
  const share = percent(covered / sites.length);
  return `${slot.name}: ${withCommas(covered)}/${counted(sites.length, "site")} covered (${share})`;
}

function coverageSection({ rule, sites }: SiteGroup, slot: Slot, demangle: Demangle): Section {
  const hasSource = sites.some(({ place }) => place.file);
  const functions = [...groupBy(sites, ({ place }) => place.fid).values()]
    .map((own) => ({ own, covered: coveredCount(own, slot) }))
    .sort((left, right) => right.covered - left.covered || right.own.length - left.own.length);
  const rows = functions.map(({ own, covered }): Cell[] => {
    const { place } = own.find(({ place }) => place.file) ?? own[0];
    const source = hasSource ? [sourceText(place)] : [];
    return [functionName(place, demangle), ...source, covered, own.length, covered / own.length];
  });
  const reached = functions.filter(({ covered }) => covered > 0).length;
  return {
    kind: "ranking",
    title: `${slot.name} at ${rule}`,
    columns: [
      { title: "function", kind: "text" },
      ...(hasSource ? [{ title: "source", kind: "path" } as const] : []),
      { title: "covered", kind: "amount" },
      { title: "sites", kind: "amount" },
      { title: "coverage", kind: "fraction" },
    ],
    rows,
    lead: { column: rows[0].length - 1 },
    notes: [`${coverageNote(sites, slot)}, in ${withCommas(reached)}/${counted(rows.length, "function")}`],
  };
}

function valuesSection({ rule, sites }: SiteGroup, slots: readonly Slot[], demangle: Demangle): Section {
  const active = activeSites(sites, slots);
  const places = placesOf(active, demangle);
  const valueColumns = slots.flatMap(({ name, type, index }) =>
    leafColumns(name, type).map((column) => ({ ...column, index })),
  );
  const rows = active.map((site) =>
    places.cellsOf(site).concat(
      valueColumns.map(({ index, leaf }) => {
        const value = site.values[index];
        return value === undefined ? undefined : cellOf(leafValue(value, leaf), leaf.type, demangle);
      }),
    ),
  );
  const columns = [...places.columns, ...valueColumns];
  const coverage = slots.filter(({ type }) => isBool(type)).map((slot) => coverageNote(sites, slot));
  return {
    kind: "ranking",
    title: `${slots.map(({ name }) => name).join(", ")} at ${rule}`,
    columns,
    rows,
    lead: rank(columns, rows),
    notes: [...coverage, ...idleNotes(active, sites)],
  };
}

function siteMapSection({ rule, sites }: SiteGroup, slot: Slot, demangle: Demangle): Section {
  const active = activeSites(sites, [slot]);
  const places = placesOf(active, demangle);
  const maps = active.map((site) => ({
    place: places.cellsOf(site),
    map: site.values[slot.index] as MapValue,
  }));
  const section = mapSection(`${slot.name} at ${rule}`, slot.type as MapType, maps, demangle, places.columns);
  return { ...section, notes: idleNotes(active, sites) };
}

/** The histograms of one variable, those with the most samples first. */
function histogramSections({ rule, sites, variables }: SiteGroup, slot: Slot, demangle: Demangle): Section[] {
  const active = activeSites(sites, [slot]);
  const sections = active.map(({ place, event, values }) => {
    const where = [
      functionName(place, demangle),
      !isAtBoundary(event) && `pc ${place.pc}`,
      event,
      sourceText(place),
    ];
    return histogramSection(
      `${slot.name} at ${where.filter(Boolean).join(", ")}`,
      values[slot.index] as MapValue,
    );
  });
  sections.sort((left, right) => Number(right.lead?.total ?? 0) - Number(left.lead?.total ?? 0));
  const notes = idleNotes(active, sites);
  // The table of the probe's other variables has said so already.
  const others = variables.flatMap((each, index) =>
    asMapType(each.type) || isBool(each.type) ? [] : [{ ...each, index }],
  );
  if (notes.length === 0 || (others.length > 0 && activeSites(sites, others).length === active.length))
    return sections;
  return [...sections, { kind: "ranking", title: `${slot.name} at ${rule}`, columns: [], rows: [], notes }];
}

export function siteSections(group: SiteGroup, demangle: Demangle): Section[] {
  const slots = group.variables.map((variable, index) => ({ ...variable, index }));
  const plain = slots.filter(({ type }) => !asMapType(type));
  return [
    ...(plain.every(({ type }) => isBool(type))
      ? plain.map((slot) => coverageSection(group, slot, demangle))
      : [valuesSection(group, plain, demangle)]),
    ...slots.filter(({ type }) => type.kind === "map").map((slot) => siteMapSection(group, slot, demangle)),
    ...slots
      .filter(({ type }) => type.kind === "hist")
      .flatMap((slot) => histogramSections(group, slot, demangle)),
  ];
}
