// A comparison as tables for people.
import { groupBy } from "../../state/grouping.js";
import type { Ratio } from "../coverage/files.js";
import { counted, withCommas } from "../value-text.js";
import { ratioText } from "../view/coverage-sections.js";
import type { Cell, Column, Section } from "../view/section.js";
import { changeOf, type Change, type Diff } from "./comparison.js";

/** Its first column has names, and the others figures. */
function table(title: string, headings: readonly string[], rows: Cell[][], notes: string[] = []): Section {
  const columns = headings.map((title, at): Column => ({ title, kind: at === 0 ? "text" : "number" }));
  return { kind: "ranking", title, columns, rows, notes };
}

/** A change never rounds to none. */
function signed(hundredths: number, unit: string): string {
  if (hundredths === 0 || Number.isNaN(hundredths)) return "";
  const [whole, tenths] = Math.abs(hundredths).toFixed(1).split(".");
  const size =
    Math.abs(hundredths) < 0.05 ? "<0.1" : `${withCommas(Number(whole))}${tenths ? `.${tenths}` : ""}`;
  return `${hundredths < 0 ? "-" : "+"}${size}${unit}`;
}

/** In percent of the old figure. Infinite from 0. */
export const growthOf = (change: Change): number =>
  change.old === change.new ? 0 : (100 * Number(changeOf(change))) / Math.abs(Number(change.old));

export function growthText(change: Change): string {
  if (change.old === change.new) return "";
  return change.old === 0 ? "new" : change.new === 0 ? "gone" : signed(growthOf(change), "%");
}

const CHANGE_COLUMNS = ["old", "new", "change", "%"];
const changeCells = (change: Change): Cell[] => [
  change.old,
  change.new,
  changeOf(change),
  growthText(change),
];

export const isComparable = (total: Diff["totals"][number]): total is Change =>
  total.old !== null && total.new !== null;

function partSections<Part extends Change>(
  parts: readonly Part[],
  noun: string,
  labelOf: (part: Part) => string,
): Section[] {
  return [...groupBy(parts, ({ name }) => name)].flatMap(([name, own]) => {
    const changed = own.filter((each) => !Object.is(each.old, each.new));
    const rows = changed.map((each) => [labelOf(each), ...changeCells(each)]);
    const notes = [
      changed.length < own.length && `${counted(own.length - changed.length, noun)} did not change`,
      changed.some((each) => /^#\d+$/.test(labelOf(each))) &&
        "a function without a name matches by its index, which may mean another in the other build",
    ].filter((note) => note !== false);
    return rows.length > 0
      ? [table(`${name.replace(/_by_function$/, "")} by ${noun}`, [noun, ...CHANGE_COLUMNS], rows, notes)]
      : [];
  });
}

const shareOf = ([hit, found]: Ratio): number => (100 * hit) / found;

export function diffSections({ totals, coverage, functions, entries }: Diff): Section[] {
  const totalRows = totals.map((total): Cell[] =>
    isComparable(total)
      ? [total.name, ...changeCells(total)]
      : [total.name, total.old ?? undefined, total.new ?? undefined, undefined, ""],
  );
  const coverageRows = coverage.map((each): Cell[] => [
    each.name,
    ratioText(each.old),
    ratioText(each.new),
    signed(shareOf(each.new) - shareOf(each.old), " points"),
  ]);
  return [
    table(
      "totals",
      ["variable", ...CHANGE_COLUMNS],
      totalRows,
      totals.length > 0 ? [] : ["the reports hold no numbers"],
    ),
    ...(coverage.length > 0 ? [table("coverage", ["of", "old", "new", "change"], coverageRows)] : []),
    ...partSections(functions, "function", (each) => each.function),
    ...partSections(entries, "key", ({ key }) => key),
  ];
}
