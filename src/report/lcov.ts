import { fail } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { functionName, type Demangle, type FormatContext } from "./context.js";
import { groupBy, repeatCounter } from "../image/grouping.js";
import type { Row } from "../image/row.js";
import { hasSourceLine, lineCounts, siteCounts, type SiteCount } from "./site-counts.js";

/** A function's first site stands for its entry. */
function entryOfFunction(sites: readonly SiteCount[]): SiteCount {
  const first = sites.reduce((best, site) => {
    const order = (site.row.pc ?? 0) - (best.row.pc ?? 0);
    return order < 0 || (order === 0 && site.count > best.count) ? site : best;
  });
  // The first probed site may lie on a path that was not taken.
  return first.count > 0 ? first : { row: first.row, count: Number(sites.some(({ count }) => count > 0)) };
}

function* functionRecords(entries: readonly SiteCount[], demangle: Demangle): Iterable<string> {
  const repeats = repeatCounter();
  const named = entries.map(({ row, count }) => {
    // lcov ends a name at a comma, and merges functions of one name.
    const name = printable(functionName(row, demangle)).replaceAll(",", ";");
    return { name: repeats(name) === 0 ? name : `${name} #${row.fid}`, line: row.line, count };
  });
  for (const { line, name } of named) yield `FN:${line},${name}\n`;
  for (const { count, name } of named) yield `FNDA:${count},${name}\n`;
  yield `FNF:${named.length}\nFNH:${named.filter(({ count }) => count > 0).length}\n`;
}

function* records(sites: readonly SiteCount[], demangle: Demangle): Iterable<string> {
  const testName = sites[0].row.module?.replace(/\W/g, "_") ?? "";
  const entries = [...groupBy(sites, ({ row }) => row.fid).values()].map(entryOfFunction);
  const entriesByFile = groupBy(entries, ({ row }) => row.file);
  for (const [file, counts] of lineCounts(sites)) {
    yield `TN:${testName}\nSF:${printable(file)}\n`;
    yield* functionRecords(entriesByFile.get(file) ?? [], demangle);
    const lines = [...counts].sort(([left], [right]) => left - right);
    for (const [line, count] of lines) yield `DA:${line},${count}\n`;
    yield `LF:${lines.length}\nLH:${lines.filter(([, count]) => count > 0).length}\nend_of_record\n`;
  }
}

export function refuseWithoutLines(reason: string): never {
  fail(
    `the lcov format needs source lines, and ${reason}`,
    "build the application with debug information (`-g`) or a source map, pass `--debug-file`, or use `--format table`",
  );
}

export function formatLcov(rows: readonly Row[], { demangle }: FormatContext): Iterable<string> {
  const sites = siteCounts(rows);
  if (sites.length === 0) {
    fail(
      "the lcov format needs a number or bool for each site, and this report has none",
      "use `-p coverage` or `-p hotness`, or declare a `report var` inside a probe",
    );
  }
  const located = sites.filter(hasSourceLine);
  if (located.length === 0) refuseWithoutLines("no site in this report has one");
  return [...groupBy(located, ({ row }) => row.module).values()].flatMap((own) => [
    ...records(own, demangle),
  ]);
}
