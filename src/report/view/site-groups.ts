import { functionName, type Demangle } from "../context.js";
import { entryOf, groupBy, repeatCounter } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { parseType, type ValueType } from "../../state/type-text.js";
import type { Cell, Column } from "./section.js";

export interface Variable {
  readonly name: string;
  readonly type: ValueType;
}

export interface Site {
  /** Any row of the site, for its place. */
  readonly place: Row;
  readonly event: string;
  /** By the index of the variable in its group. */
  readonly values: (Row["value"] | undefined)[];
}

/** The sites of one probe as it was written in the script. */
export interface SiteGroup {
  /** For example `wasm:opcode:*:before`. */
  readonly rule: string;
  readonly variables: readonly Variable[];
  readonly sites: readonly Site[];
}

interface Rule {
  readonly scope: string;
  readonly event: string;
  readonly mode: string;
}

/** From a label such as `0_wasm:opcode:call:before` or `1_wasm:func:entry:<no-mode>`. */
function parseRule(label: string): Rule {
  const rule = label.replace(/^\d+_/, "").replace(/:(<no-mode>)?$/, "");
  const opcode = /^(\w+:opcode:)([^:]+)(.*)$/s.exec(rule);
  return opcode
    ? { scope: opcode[1], event: opcode[2], mode: opcode[3] }
    : { scope: "", event: rule, mode: "" };
}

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
function addRow(sites: Site[], row: Row, event: string, variables: readonly Row[]): void {
  const variable = indexAmong(variables, row);
  let free: Site | undefined;
  for (let at = sites.length - 1; at >= 0 && byPlace(sites[at].place, row) === 0; at--)
    if (sites[at].event === event && sites[at].values[variable] === undefined) free = sites[at];
  if (!free) sites.push((free = { place: row, event, values: new Array(variables.length) }));
  free.values[variable] = row.value;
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
    const [{ rule, variables }] = same;
    const sites: Site[] = [];
    for (const label of same) {
      const event = label.rule.event.replace(/^wasm:/, "");
      adders.set(label, (row) => addRow(sites, row, event, variables));
    }
    const events = same.length > 3 ? "*" : same.map(({ rule }) => rule.event).join("|");
    return {
      rule: rule.scope + events + rule.mode,
      variables: variables.map(({ name, type }) => ({ name, type: parseType(type) })),
      sites,
    };
  });
  // One sort of rows that are mostly in order already is much quicker than merging those of each label.
  for (const row of rows.toSorted(byPlace)) adders.get(labelOf(row))!(row);
  return groups;
}

export function sourceText({ file, line }: Row): string {
  return file && line ? `${file}:${line}` : (file ?? "");
}

/** An import or export as a whole has no place in the code. */
export const isAtBoundary = (event: string): boolean => /^(import|export)\b/.test(event);

export interface Places {
  readonly columns: readonly Column[];
  cellsOf(site: Site): Cell[];
}

/** The columns that say where a site is. */
export function placesOf(sites: readonly Site[], demangle: Demangle): Places {
  const hasSource = sites.some(({ place }) => place.file);
  if (sites.every(({ event }) => isAtBoundary(event)))
    return {
      columns: [{ title: "function", kind: "text" }],
      cellsOf: ({ place }) => [functionName(place, demangle)],
    };
  const columns: Column[] = [
    { title: "function", kind: "text" },
    { title: "pc", kind: "id" },
    { title: "event", kind: "text" },
  ];
  return {
    columns: hasSource ? [...columns, { title: "source", kind: "path" }] : columns,
    cellsOf({ place, event }) {
      const name = functionName(place, demangle);
      return hasSource ? [name, place.pc, event, sourceText(place)] : [name, place.pc, event];
    },
  };
}
