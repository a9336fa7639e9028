import { functionName, isAtBoundary, type FormatContext } from "../context.js";
import { entryOf } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import type { MapType } from "../../state/type-text.js";
import { counted, percent, withCommas } from "../value-text.js";
import { asMapType, isBlank, isBool, leafValue, type MapValue } from "../../state/values.js";
import { histogramSection, mapSection } from "./map-sections.js";
import { cellOf, leafColumns, ranking, type Cell, type Section } from "./section.js";
import { eventOf, placesOf, sourceText, type SiteGroup, type Variable } from "./site-groups.js";

/** The indices of the sites at which one of the variables has recorded something. */
function activeSites(sites: readonly Row[], variables: readonly Variable[]): number[] {
  return [...sites.keys()].filter((at) =>
    variables.some(({ values, type }) => values[at] !== undefined && !isBlank(values[at], type)),
  );
}

function idleNotes(active: readonly number[], all: readonly Row[]): string[] {
  const idle = all.length - active.length;
  return idle > 0 ? [`${withCommas(idle)} of ${counted(all.length, "site")} recorded nothing`] : [];
}

function coverageNote(sites: readonly Row[], { name, values }: Variable): string {
  const covered = values.filter(Boolean).length;
  const share = percent(covered / sites.length);
  return `${name}: ${withCommas(covered)}/${counted(sites.length, "site")} covered (${share})`;
}

function coverageSection({ rule, sites }: SiteGroup, variable: Variable, context: FormatContext): Section {
  const hasSource = sites.some(({ file }) => file);
  const byFid = new Map<number, { place: Row; covered: number; all: number }>();
  sites.forEach((site, at) => {
    const own = entryOf(byFid, site.fid!, () => ({ place: site, covered: 0, all: 0 }));
    if (site.file && !own.place.file) own.place = site;
    if (variable.values[at]) own.covered++;
    own.all++;
  });
  const functions = [...byFid.values()].sort(
    (left, right) => right.covered - left.covered || right.all - left.all,
  );
  const rows = functions.map(({ place, covered, all }): Cell[] => {
    const source = hasSource ? [sourceText(place, context)] : [];
    return [functionName(place, context.demangle), ...source, covered, all, covered / all];
  });
  const reached = functions.filter(({ covered }) => covered > 0).length;
  return {
    kind: "ranking",
    title: `${variable.name} at ${rule}`,
    columns: [
      { title: "function", kind: "text" },
      ...(hasSource ? [{ title: "source", kind: "path" } as const] : []),
      { title: "covered", kind: "amount" },
      { title: "sites", kind: "amount" },
      { title: "coverage", kind: "fraction" },
    ],
    rows,
    lead: { column: rows[0].length - 1 },
    notes: [
      `${coverageNote(sites, variable)}, in ${withCommas(reached)}/${counted(rows.length, "function")}`,
    ],
  };
}

function valuesSection(
  { rule, sites }: SiteGroup,
  variables: readonly Variable[],
  context: FormatContext,
): Section {
  const active = activeSites(sites, variables);
  const places = placesOf(
    active.map((at) => sites[at]),
    context,
  );
  const valueColumns = variables.flatMap(({ name, type, values }) =>
    leafColumns(name, type).map((column) => ({ ...column, values })),
  );
  const rows = active.map((at) =>
    places
      .cellsOf(sites[at])
      .concat(
        valueColumns.map(({ values: { [at]: value }, leaf }) =>
          value === undefined ? undefined : cellOf(leafValue(value, leaf), leaf.type, context.demangle),
        ),
      ),
  );
  const coverage = variables.filter(({ type }) => isBool(type)).map((each) => coverageNote(sites, each));
  const title = `${variables.map(({ name }) => name).join(", ")} at ${rule}`;
  return ranking(title, [...places.columns, ...valueColumns], rows, [
    ...coverage,
    ...idleNotes(active, sites),
  ]);
}

function siteMapSection({ rule, sites }: SiteGroup, variable: Variable, context: FormatContext): Section {
  const { name, type, values } = variable;
  const active = activeSites(sites, [variable]);
  const places = placesOf(
    active.map((at) => sites[at]),
    context,
  );
  const maps = active.map((at) => ({ place: places.cellsOf(sites[at]), map: values[at] as MapValue }));
  const section = mapSection(`${name} at ${rule}`, type as MapType, maps, context.demangle, places.columns);
  return { ...section, notes: idleNotes(active, sites) };
}

/** The histograms of one variable, those with the most samples first. */
function histogramSections(group: SiteGroup, variable: Variable, context: FormatContext): Section[] {
  const [{ rule, sites, variables }, { name, values }] = [group, variable];
  const active = activeSites(sites, [variable]);
  const sections = active.map((at) => {
    const site = sites[at];
    const pc = !isAtBoundary(site) && `pc ${site.pc}`;
    const where = [functionName(site, context.demangle), pc, eventOf(site), sourceText(site, context)];
    return histogramSection(`${name} at ${where.filter(Boolean).join(", ")}`, values[at] as MapValue);
  });
  sections.sort((left, right) => Number(right.lead?.total ?? 0) - Number(left.lead?.total ?? 0));
  const notes = idleNotes(active, sites);
  // The table of the probe's other variables has said so already.
  const others = variables.filter(({ type }) => !asMapType(type) && !isBool(type));
  if (notes.length === 0 || (others.length > 0 && activeSites(sites, others).length === active.length))
    return sections;
  return [...sections, ranking(`${name} at ${rule}`, [], [], notes)];
}

export function siteSections(group: SiteGroup, context: FormatContext): Section[] {
  const plain = group.variables.filter(({ type }) => !asMapType(type));
  const ofKind = (kind: string): Variable[] => group.variables.filter(({ type }) => type.kind === kind);
  return [
    ...(plain.every(({ type }) => isBool(type))
      ? plain.map((each) => coverageSection(group, each, context))
      : [valuesSection(group, plain, context)]),
    ...ofKind("map").map((each) => siteMapSection(group, each, context)),
    ...ofKind("hist").flatMap((each) => histogramSections(group, each, context)),
  ];
}
