import { printable } from "../../diagnostics/render.js";
import { functionName, titleIn, type ModuleReport } from "../context.js";
import { groupBy } from "../../image/grouping.js";
import type { FileCoverage } from "../coverage/files.js";
import { fileTitle } from "./coverage.js";
import { coverageCounts, keepLargest, siteCounts } from "../site-counts.js";
import { counted } from "../value-text.js";
import type { Numeric } from "../../image/values.js";
import { pageNumber, type PageData, type PageLine, type PageListing } from "./page-data.js";

/** Keeps the page of a large application to a size that a browser opens at once. */
const MOST_LINES = 400_000;
const DEEPEST_INDENT = 32;

type Lines = readonly (readonly [label: number, text: string])[];

/** A file or a function whose text has not been fetched yet. */
interface Candidate {
  readonly title: string;
  readonly counts: ReadonlyMap<number, Numeric>;
  readonly branches?: FileCoverage["branches"];
  readonly read: () => Lines | undefined;
  /** Whether these lines are no longer those that the counts are of. */
  readonly isStale?: (lines: Lines) => boolean;
}

function sourceFile(each: FileCoverage): Candidate {
  const { file, lines: counts, branches, modules } = each;
  return {
    title: fileTitle(each),
    counts,
    branches,
    read: () =>
      modules
        .reduce<string | undefined>((text, { context }) => text ?? context.readSource?.(file), undefined)
        ?.replace(/\r?\n$/, "")
        .split(/\r?\n/)
        .map((text, index) => [index + 1, text.replaceAll("\t", "    ")]),
    isStale: ({ length }) =>
      [...counts.keys()].some((line) => line > length) ||
      modules.some(({ context }) => context.hasChanged?.(file)),
  };
}

function functions({ module, rows, context: { disassemble, demangle } }: ModuleReport): Candidate[] {
  if (!disassemble) return [];
  const ofAllCode = coverageCounts(rows);
  const sites = ofAllCode.length > 0 ? ofAllCode : siteCounts(rows);
  return [...groupBy(sites, ({ row }) => row.fid!)].map(([fid, own]) => {
    const counts = new Map<number, Numeric>();
    for (const { row, count } of own) keepLargest(counts, row.pc ?? 0, count);
    return {
      title: titleIn(module, `${functionName(own[0].row, demangle)} (fid ${fid})`),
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
export function listingsOf(
  reports: readonly ModuleReport[],
  files: readonly FileCoverage[],
): Pick<PageData, "listings" | "listingNotes"> {
  const candidates = [
    files.filter(({ ownPath }) => ownPath).map(sourceFile),
    files.filter(({ ownPath }) => !ownPath).map(sourceFile),
    reports.flatMap(functions),
  ].flatMap(hottestFirst);
  const [listings, listingNotes]: [PageListing[], string[]] = [[], []];
  let lineCount = 0;
  for (const [index, { title, counts, branches, read, isStale }] of candidates.entries()) {
    if (lineCount >= MOST_LINES) {
      listingNotes.push(
        `${counted(candidates.length - index, "colder listing")} left out to keep this page small`,
      );
      break;
    }
    const texts = read();
    if (!texts) continue;
    const isShaded = !isStale?.(texts);
    if (!isShaded) listingNotes.push(`${printable(title)} has changed since the build, so it is not shaded`);
    const lines = texts.map(([label, text]): PageLine => {
      const count = isShaded ? counts.get(label) : undefined;
      const line = [label, count === undefined ? null : pageNumber(count), printable(text)] as const;
      const ways = isShaded && branches?.get(label)?.map((each) => each.map(pageNumber));
      return ways ? [...line, ways] : line;
    });
    listings.push({ title: printable(title), lines });
    lineCount += lines.length;
  }
  return { listings, listingNotes };
}
