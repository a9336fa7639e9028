// How often each function of the source was entered.
import { groupBy } from "../../state/grouping.js";
import { addExactly, type Numeric } from "../../state/values.js";
import { countUpTo } from "../../symbols/search.js";
import type { Copy, SourceFunction } from "../../symbols/source-functions.js";
import { functionName, type FormatContext } from "../context.js";
import { hasSourceLine, type SiteCount } from "../site-counts.js";

export interface FunctionCount extends SourceFunction {
  readonly count: Numeric;
}

const pcOf = ({ row }: SiteCount): number => row.pc ?? 0;

const firstFrom = (sites: readonly SiteCount[], pc: number): number =>
  countUpTo(pc - 1, sites.length, (index) => pcOf(sites[index]));

/** A copy's first site stands for its entry. Undefined if it has no site. */
function entriesOf([, ...pieces]: Copy, sites: readonly SiteCount[]): Numeric | undefined {
  const bounds = pieces.length > 0 ? pieces : [0, Infinity];
  let entries: Numeric | undefined;
  for (let piece = 0; piece < bounds.length; piece += 2) {
    for (
      let at = firstFrom(sites, bounds[piece]);
      at < sites.length && pcOf(sites[at]) < bounds[piece + 1];
      at++
    ) {
      // The first site may lie on a path that was not taken.
      if (sites[at].count > 0) return entries === undefined ? sites[at].count : 1;
      entries = 0;
    }
  }
  return entries;
}

type LineTest = (file: string, line: number) => boolean;

/** Only DWARF tells of inlined copies. Without it, one shows as the first line of the body, which ran elsewhere. */
function ranElsewhere(
  { file, line, copies }: SourceFunction,
  sites: ReadonlyMap<number, SiteCount[]>,
  ran: LineTest,
): boolean {
  const own = copies.flatMap((copy) => (copy.length === 1 ? (sites.get(copy[0]) ?? []) : []));
  const first = own.reduce(
    (least, { row }) => (row.file === file && row.line! > line ? Math.min(least, row.line!) : least),
    Infinity,
  );
  return ran(file, first);
}

/** What the sites alone say of a function that nothing declares. */
function guessedFunction(sites: readonly SiteCount[], { demangle }: FormatContext): SourceFunction[] {
  const { row } = sites.find(hasSourceLine) ?? {};
  if (!row) return [];
  return [
    {
      name: functionName(row, demangle),
      file: row.file!,
      line: row.line!,
      symbols: [],
      copies: [[row.fid!]],
    },
  ];
}

/** The functions that have sites, and those that the linker dropped. */
export function functionCounts(
  sites: readonly SiteCount[],
  context: FormatContext,
  ran: LineTest,
): FunctionCount[] {
  if (sites.length === 0) return [];
  const byFid = groupBy(sites, ({ row }) => row.fid!);
  for (const own of byFid.values())
    own.sort((left, right) => pcOf(left) - pcOf(right) || Number(right.count) - Number(left.count));
  const declared = context.functions?.() ?? [];
  const known = new Set(declared.flatMap(({ copies }) => copies.filter(({ length }) => length === 1).flat()));
  const guessed = [...byFid].flatMap(([fid, own]) => (known.has(fid) ? [] : guessedFunction(own, context)));
  // Most of what a linker drops is of libraries, in files that the program has nothing to do with.
  const linked = new Set(declared.flatMap(({ file, copies }) => (copies.length > 0 ? [file] : [])));
  const matters = (file: string): boolean =>
    linked.has(file) || !!(context.ownPath?.(file) ?? context.isWanted?.(file));
  return [...declared, ...guessed].flatMap((each) => {
    const counts = each.copies.flatMap((copy) => entriesOf(copy, byFid.get(copy[0]) ?? []) ?? []);
    const isCounted = each.copies.length === 0 ? matters(each.file) : counts.length > 0;
    return isCounted && context.isWanted?.(each.file) !== false
      ? [{ ...each, count: counts.reduce(addExactly, 0) || Number(ranElsewhere(each, byFid, ran)) }]
      : [];
  });
}
