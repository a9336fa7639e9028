import { functionName, type Demangle } from "../context.js";
import { groupBy, groupByAll, repeatCounter } from "../../state/grouping.js";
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

function isSameVariable(left: Row, right: Row): boolean {
  return left.name === right.name && left.type === right.type;
}

/** The first row of each variable. */
function variablesOf(rows: readonly Row[]): Row[] {
  const variables: Row[] = [];
  for (const row of rows) if (!variables.some((other) => isSameVariable(other, row))) variables.push(row);
  return variables;
}

function byPlace(left: Row, right: Row): number {
  return left.fid! - right.fid! || (left.pc ?? 0) - (right.pc ?? 0);
}

function sitesOf(rows: readonly Row[], event: string, variables: readonly Row[]): Site[] {
  const sites: Site[] = [];
  let firstHere = 0;
  for (const row of rows.toSorted(byPlace)) {
    if (firstHere < sites.length && byPlace(sites[firstHere].place, row) !== 0) firstHere = sites.length;
    const variable = variables.findIndex((other) => isSameVariable(other, row));
    // One probe can have several sites at one place, and none may hide another.
    let free = firstHere;
    while (sites[free]?.values[variable] !== undefined) free++;
    sites[free] ??= { place: row, event, values: new Array(variables.length) };
    sites[free].values[variable] = row.value;
  }
  return sites;
}

/**
 * A probe with a wildcard gets a label for each opcode, so labels cannot tell probes apart. Labels that differ
 * only in their opcode, and have the same variables, are taken to be one probe.
 */
export function siteGroups(rows: readonly Row[]): SiteGroup[] {
  const repeats = repeatCounter();
  const labels = groupByAll(rows, ({ script, probe }) => [script, probe]).map((rows) => {
    const rule = parseRule(rows[0].probe ?? "");
    const variables = variablesOf(rows);
    const declared = variables.map(({ name, type }) => `${name}: ${type}`).sort();
    const shape = JSON.stringify([rows[0].script, rule.scope || rule.event, rule.mode, declared]);
    return { rule, rows, variables, probe: `${repeats(`${shape} ${rule.event}`)} ${shape}` };
  });
  return [...groupBy(labels, ({ probe }) => probe).values()].map((same) => {
    const [{ rule, variables }] = same;
    const events = same.length > 3 ? "*" : same.map(({ rule }) => rule.event).join("|");
    const sites = same.flatMap(({ rows, rule }) =>
      sitesOf(rows, rule.event.replace(/^wasm:/, ""), variables),
    );
    sites.sort((left, right) => byPlace(left.place, right.place));
    return {
      rule: rule.scope + events + rule.mode,
      variables: variables.map(({ name, type }) => ({ name, type: parseType(type) })),
      sites,
    };
  });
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
