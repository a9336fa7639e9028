import { briefPath, functionName, isAtBoundary, type FormatContext } from "../context.js";
import { entryOf, groupBy, repeatCounter } from "../../state/grouping.js";
import type { Row, Value } from "../../state/row.js";
import { parseType, type ValueType } from "../../state/type-text.js";
import { memoised } from "../../symbols/memoised.js";
import type { Cell, Column } from "./section.js";

export interface Variable {
  readonly name: string;
  readonly type: ValueType;
  /** By the index of the site. */
  readonly values: (Value | undefined)[];
}

/** The sites of one probe as it was written in the script. There may be millions, so a site has no object of its own. */
export interface SiteGroup {
  /** For example `wasm:opcode:*:before`. */
  readonly rule: string;
  readonly variables: readonly Variable[];
  /** A row of each site, for its place and its event. */
  readonly sites: Row[];
}

interface Rule {
  readonly scope: string;
  readonly event: string;
  readonly mode: string;
}

/** From a label such as `0_wasm:opcode:call:before` or `1_wasm:func:entry:<no-mode>`. */
const parseRule = memoised((label: string): Rule => {
  const rule = label.replace(/^\d+_/, "").replace(/:(<no-mode>)?$/, "");
  const opcode = /^(\w+:opcode:)([^:]+)(.*)$/s.exec(rule);
  return opcode
    ? { scope: opcode[1], event: opcode[2], mode: opcode[3] }
    : { scope: "", event: rule, mode: "" };
});

/** The rows of one script that have the same `probe`. */
interface Label {
  readonly script?: string;
  readonly rule: Rule;
  /** The first row of each variable. */
  readonly variables: Row[];
}

function indexAmong(variables: readonly Row[], { name, type }: Row): number {
  return variables.findIndex((other) => other.name === name && other.type === type);
}

function byPlace(left: Row, right: Row): number {
  return left.fid! - right.fid! || (left.pc ?? 0) - (right.pc ?? 0);
}

/**
 * A probe with a wildcard gets a label for each opcode, so labels cannot tell probes apart. Labels that differ
 * only in their opcode, and have the same variables, are taken to be one probe.
 */
function byProbe(labels: Iterable<Label>): Label[][] {
  const repeats = repeatCounter();
  const probeOf = ({ script, rule, variables }: Label): string => {
    const declared = variables.map(({ name, type }) => `${name}: ${type}`).sort();
    const shape = JSON.stringify([script, rule.scope || rule.event, rule.mode, declared]);
    return `${repeats(`${shape} ${rule.event}`)} ${shape}`;
  };
  return [...groupBy(labels, probeOf).values()];
}

/** Rows come in the order of their places. One probe can have several sites at a place, and none may hide another. */
function addRow(sites: Row[], row: Row, { values }: Variable): void {
  let free = sites.length;
  for (let at = free - 1; at >= 0 && byPlace(sites[at], row) === 0; at--)
    if (sites[at].probe === row.probe && values[at] === undefined) free = at;
  sites[free] ??= row;
  values[free] = row.value;
}

export function siteGroups(rows: readonly Row[]): SiteGroup[] {
  const known = new Map<string | undefined, Map<string, Label>>();
  const labels = new Set<Label>();
  const labelOf = ({ script, probe = "" }: Row): Label =>
    entryOf(
      entryOf(known, script, () => new Map()),
      probe,
      () => ({ script, rule: parseRule(probe), variables: [] }),
    );
  for (const row of rows) {
    const label = labelOf(row);
    if (indexAmong(label.variables, row) >= 0) continue;
    label.variables.push(row);
    labels.add(label);
  }
  const adders = new Map<Label, (row: Row) => void>();
  const groups = byProbe(labels).map((same): SiteGroup => {
    const [{ rule, variables: declared }] = same;
    const variables = declared.map(({ name, type }) => ({ name, type: parseType(type), values: [] }));
    const sites: Row[] = [];
    for (const label of same)
      adders.set(label, (row) => addRow(sites, row, variables[indexAmong(declared, row)]));
    const events = same.length > 3 ? "*" : same.map(({ rule }) => rule.event).join("|");
    return { rule: rule.scope + events + rule.mode, variables, sites };
  });
  // One sort of rows that are mostly in order already is much quicker than merging those of each label.
  for (const row of rows.toSorted(byPlace)) adders.get(labelOf(row))!(row);
  return groups;
}

export function sourceText({ file, line }: Row, context: FormatContext): string {
  return file ? briefPath(file, context) + (line ? `:${line}` : "") : "";
}

export const eventOf = ({ probe = "" }: Row): string => parseRule(probe).event.replace(/^wasm:/, "");

export interface Places {
  readonly columns: readonly Column[];
  cellsOf(site: Row): Cell[];
}

/** The columns that say where a site is. */
export function placesOf(sites: readonly Row[], context: FormatContext): Places {
  const nameOf = (site: Row): string => functionName(site, context.demangle);
  const columns: Column[] = [{ title: "function", kind: "text" }];
  if (sites.every(isAtBoundary)) return { columns, cellsOf: (site) => [nameOf(site)] };
  const hasSource = sites.some(({ file }) => file);
  columns.push({ title: "pc", kind: "id" }, { title: "event", kind: "text" });
  if (hasSource) columns.push({ title: "source", kind: "path" });
  return {
    columns,
    cellsOf: (site) => [
      nameOf(site),
      site.pc,
      eventOf(site),
      ...(hasSource ? [sourceText(site, context)] : []),
    ],
  };
}
