import { printable } from "../../diagnostics/render.js";
import { functionName, titleIn, type FormatContext } from "../context.js";
import { groupBy } from "../../image/grouping.js";
import type { FileCoverage } from "../coverage/files.js";
import { pathOf } from "../view/coverage-sections.js";
import type { CoveredModule } from "./coverage.js";
import { keepLargest, siteCounts, type SiteCount } from "../site-counts.js";
import { counted } from "../value-text.js";
import type { Numeric } from "../../image/values.js";
import { pageNumber, type PageData, type PageLine, type PageListing } from "./page-data.js";

/** Keeps the page of a large application to a size that a browser opens at once. */
const MOST_LINES = 400_000;
const DEEPEST_INDENT = 32;

/** A file or a function whose text has not been fetched yet. */
interface Candidate {
  readonly title: string;
  readonly counts: ReadonlyMap<number, Numeric>;
  readonly branches?: FileCoverage["branches"];
  readonly read: () => readonly (readonly [label: number, text: string])[] | undefined;
}

function sourceFiles(files: readonly FileCoverage[], { readSource }: FormatContext): Candidate[] {
  if (!readSource) return [];
  return files.map((each) => ({
    title: pathOf(each),
    counts: each.lines,
    branches: each.branches,
    read: () =>
      readSource(each.file)
        ?.replace(/\r?\n$/, "")
        .split(/\r?\n/)
        .map((text, index) => [index + 1, text.replaceAll("\t", "    ")]),
  }));
}

function functions(sites: readonly SiteCount[], { disassemble, demangle }: FormatContext): Candidate[] {
  if (!disassemble) return [];
  return [...groupBy(sites, ({ row }) => row.fid!)].map(([fid, own]) => {
    const counts = new Map<number, Numeric>();
    for (const { row, count } of own) keepLargest(counts, row.pc ?? 0, count);
    return {
      title: `${functionName(own[0].row, demangle)} (fid ${fid})`,
      counts,
      read: () =>
        disassemble(fid)?.map(({ pc, depth, text }) => [
          pc,
          "  ".repeat(Math.max(0, Math.min(depth, DEEPEST_INDENT))) + text,
        ]),
    };
  });
}

function hottestFirst(candidates: readonly Candidate[]): Candidate[] {
  return candidates
    .map((candidate) => ({
      candidate,
      heat: [...candidate.counts.values()].reduce<number>((sum, count) => sum + Number(count), 0),
    }))
    .sort((left, right) => right.heat - left.heat)
    .map(({ candidate }) => candidate);
}

/** The user's source files, other ones, then disassembled functions, with a count on each line that has a site. */
export function listingsOf(modules: readonly CoveredModule[]): Pick<PageData, "listings" | "listingNotes"> {
  const finders: ((module: CoveredModule) => Candidate[])[] = [
    ({ coverage, context }) =>
      sourceFiles(
        coverage.files.filter(({ ownPath }) => ownPath),
        context,
      ),
    ({ coverage, context }) =>
      sourceFiles(
        coverage.files.filter(({ ownPath }) => !ownPath),
        context,
      ),
    ({ rows, context }) => functions(siteCounts(rows), context),
  ];
  const candidates = finders.flatMap((find) =>
    hottestFirst(
      modules.flatMap((each) =>
        find(each).map((found) => ({ ...found, title: titleIn(each.module, found.title) })),
      ),
    ),
  );
  const listings: PageListing[] = [];
  let lineCount = 0;
  for (const [index, { title, counts, branches, read }] of candidates.entries()) {
    if (lineCount >= MOST_LINES) {
      const omitted = counted(candidates.length - index, "colder listing");
      return { listings, listingNotes: [`${omitted} left out to keep this page small`] };
    }
    const lines = read()?.map(([label, text]): PageLine => {
      const count = counts.get(label);
      const line = [label, count === undefined ? null : pageNumber(count), printable(text)] as const;
      const ways = branches?.get(label)?.map((each) => each.map(pageNumber));
      return ways ? [...line, ways] : line;
    });
    if (!lines) continue;
    listings.push({ title: printable(title), lines });
    lineCount += lines.length;
  }
  return { listings, listingNotes: [] };
}
