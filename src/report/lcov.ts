// The tracefile of lcov, in the records that its releases from 1.16 on all read.
import { fail } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { repeatCounter } from "../state/grouping.js";
import type { Row } from "../state/row.js";
import { byModule, type FormatContext } from "./context.js";
import { isSwitchRow, splitBranches } from "./coverage/branches.js";
import { coverageOf, onlyModuleOf, ratioOf, type FileCoverage } from "./coverage/files.js";
import type { FunctionCount } from "./coverage/functions.js";
import { coverageCounts, hasSourceLine } from "./site-counts.js";

/** lcov lets such a function stand within another. */
const LAMBDA = /\{lambda\(/;

const byLine = <T>(lines: ReadonlyMap<number, T>): [number, T][] =>
  [...lines].sort(([left], [right]) => left - right);

/**
 * lcov takes a function to reach to the next, and refuses one that never ran among lines that did. The format cannot
 * tell it of a closure that never ran in a function that did, so that is left out. Its lines stay.
 */
function expressible({ functions, lines }: FileCoverage): FunctionCount[] {
  const hitLines = byLine(lines).flatMap(([line, count]) => (count > 0 ? [line] : []));
  const hitStarts = new Set(functions.flatMap(({ line, count }) => (count > 0 ? [line] : [])));
  const kept: FunctionCount[] = [];
  for (const each of functions.toReversed()) {
    const isNested = LAMBDA.test(each.name);
    if (!isNested && !hitStarts.has(each.line) && hitLines.at(-1)! >= each.line) continue;
    kept.push(each);
    while (!isNested && hitLines.at(-1)! >= each.line) hitLines.pop();
  }
  return kept.reverse();
}

function* functionRecords(coverage: FileCoverage): Iterable<string> {
  const repeats = repeatCounter();
  const named = expressible(coverage).map(({ name: full, line, count, copies }) => {
    // lcov ends a name at a comma, and merges functions of one name.
    const name = printable(full).replaceAll(",", ";");
    return {
      name:
        repeats(name) === 0 ? name : `${name} ${copies[0]?.length === 1 ? `#${copies[0][0]}` : `:${line}`}`,
      line,
      count,
    };
  });
  for (const { line, name } of named) yield `FN:${line},${name}\n`;
  for (const { count, name } of named) yield `FNDA:${count},${name}\n`;
  const [hit, found] = ratioOf(named.map(({ count }) => count));
  yield `FNF:${found}\nFNH:${hit}\n`;
}

function* branchRecords({ branches, lines }: FileCoverage): Iterable<string> {
  // lcov refuses a line that ran although none of its branches did.
  const kept = byLine(branches).filter(
    ([line, each]) => !(lines.get(line)! > 0) || ratioOf(each.flat())[0] > 0,
  );
  for (const [line, each] of kept) {
    for (const [block, ways] of each.entries()) {
      const isReached = ways.some((count) => count > 0);
      for (const [way, count] of ways.entries())
        yield `BRDA:${line},${block},${way},${isReached ? count : "-"}\n`;
    }
  }
  const [hit, found] = ratioOf(kept.flatMap(([, each]) => each.flat()));
  yield `BRF:${found}\nBRH:${hit}\n`;
}

function* records(rows: readonly Row[], context: FormatContext): Iterable<string> {
  const { files, hasLines, hasBranches } = coverageOf(byModule(rows, context));
  for (const coverage of files) {
    yield `TN:${onlyModuleOf([coverage])?.replace(/\W/g, "_") ?? ""}\nSF:${printable(coverage.file)}\n`;
    if (hasLines) yield* functionRecords(coverage);
    if (hasBranches) yield* branchRecords(coverage);
    for (const [line, count] of byLine(coverage.lines)) yield `DA:${line},${count}\n`;
    const [hit, found] = ratioOf([...coverage.lines.values()]);
    yield `LF:${found}\nLH:${hit}\nend_of_record\n`;
  }
}

export function refuseWithoutLines(reason: string): never {
  fail(
    `the lcov format needs source lines, and ${reason}`,
    "build the application with debug information (`-g`) or a source map, pass `--debug-file`, or use `--format table`",
  );
}

export function formatLcov(rows: readonly Row[], context: FormatContext): Iterable<string> {
  const { branches, others } = splitBranches(rows, {});
  const sites = [...branches, ...coverageCounts(others), ...rows.filter(isSwitchRow).map((row) => ({ row }))];
  if (sites.length === 0) {
    fail(
      "the lcov format needs a number or bool for each site of a probe on all code, and this report has none",
      "use `-p coverage`, `-p hotness` or `-p branches`, or declare a `report var` inside a probe on `wasm:opcode:*`",
    );
  }
  if (!sites.some(hasSourceLine)) refuseWithoutLines("no site in this report has one");
  return records(rows, context);
}
