// Coverage by source file, as the terminal shows it.
import { titleIn, type ModuleReport } from "../context.js";
import {
  coverageOf,
  missedLines,
  onlyModuleOf,
  ownOrAll,
  partialLines,
  pathOf,
  totalsOf,
} from "../coverage/files.js";
import type { Coverage, FileCoverage, Ratio, Totals } from "../coverage/files.js";
import { hasSourceLine } from "../site-counts.js";
import { isSwitchRow } from "../coverage/branches.js";
import { percent, withCommas } from "../value-text.js";
import type { Cell, Column, Section } from "./section.js";

/** A file that never ran would have a list that says no more than its figures do. */
const LONGEST_LIST = 40;

export function measuresOf({ hasLines, hasBranches }: Coverage): (keyof Totals)[] {
  return (["lines", "branches", "functions"] as const).filter((name) =>
    name === "branches" ? hasBranches : hasLines,
  );
}

/** The user's own files, then the others, each with a title. */
function fileGroups({ files }: Coverage): { title: string; files: readonly FileCoverage[] }[] {
  const own = ownOrAll(files);
  if (own.length === files.length) return [{ title: "coverage by file", files }];
  return [
    { title: "coverage of the project's files", files: own },
    { title: "coverage of other files", files: files.slice(own.length) },
  ];
}

export function ratioText([hit, found]: Ratio): Cell {
  return found === 0
    ? undefined
    : `${withCommas(hit)}/${withCommas(found)} ${percent(hit / found).padStart(6)}`;
}

function cutList(list: string): string {
  return list.length <= LONGEST_LIST ? list : `${list.slice(0, list.lastIndexOf(",", LONGEST_LIST) + 1)}…`;
}

function fileSection(
  title: string,
  files: readonly FileCoverage[],
  coverage: Coverage,
  isOwn: boolean,
): Section {
  const measures = measuresOf(coverage);
  const lists = [
    ...(coverage.hasLines ? [{ title: "missed lines", of: missedLines }] : []),
    ...(coverage.hasBranches
      ? [{ title: "partial branches", of: (file: FileCoverage) => partialLines(file).join() }]
      : []),
  ].filter(() => isOwn);
  const figures = (some: readonly FileCoverage[]): Cell[] => {
    const totals = totalsOf(some);
    return measures.map((name) => ratioText(totals[name]));
  };
  const columns: Column[] = [
    { title: "file", kind: "path" },
    ...measures.map((name) => ({ title: name, kind: "number" }) as const),
    ...lists.map((list) => ({ title: list.title, kind: "missed" }) as const),
  ];
  const total = ["all", ...figures(files), ...lists.map(() => "")];
  const rows = files.map((file) => [
    pathOf(file),
    ...figures([file]),
    ...lists.map(({ of }) => cutList(of(file))),
  ]);
  return { kind: "ranking", title, columns, rows: files.length > 1 ? [total, ...rows] : rows, notes: [] };
}

function missedFunctions(files: readonly FileCoverage[]): Section[] {
  const rows = files.flatMap((file) =>
    file.functions
      .filter(({ count }) => !(count > 0))
      .map(({ name, line, copies }) => [
        name,
        `${pathOf(file)}:${line}`,
        copies.length === 0 ? "dropped by the linker" : "",
      ]),
  );
  const columns = [
    { title: "function", kind: "missed" },
    { title: "source", kind: "path" },
    { title: "", kind: "text" },
  ] as const;
  return rows.length > 0
    ? [{ kind: "ranking", title: "functions that never ran", columns, rows, notes: [] }]
    : [];
}

/** For a report that asks what ran, and not just how often: one with a flag or a branch at sites that have lines. */
export function coverageSections(reports: readonly ModuleReport[]): Section[] {
  const asksWhatRan = reports.some(({ rows }) =>
    rows.some(
      (row) => (row.type === "bool" || row.name === "taken" || isSwitchRow(row)) && hasSourceLine({ row }),
    ),
  );
  const coverage = asksWhatRan ? coverageOf(reports) : undefined;
  if (!coverage?.files.length) return [];
  const module = onlyModuleOf(coverage.files);
  const [first, ...rest] = fileGroups(coverage);
  return [
    fileSection(first.title, first.files, coverage, true),
    ...missedFunctions(first.files),
    ...rest.map(({ title, files }) => fileSection(title, files, coverage, false)),
  ].map((section) => ({ ...section, title: titleIn(module, section.title) }));
}
