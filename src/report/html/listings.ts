// Source files and disassembled functions, with a figure on each line that has one.
import { printable } from "../../diagnostics/render.js";
import { entryOf, groupBy } from "../../state/grouping.js";
import type { Numeric } from "../../state/values.js";
import { functionName, titleIn, type ModuleReport } from "../context.js";
import { pathOf, type FileCoverage } from "../coverage/files.js";
import { coverageCounts, keepLargest, siteCounts, type SiteCount } from "../site-counts.js";
import { counted } from "../value-text.js";
import { BranchWords, instructionWays } from "./branch-words.js";
import { pageNumber, RUNS } from "./page-data.js";
import type { PageData, PageLine, PageListing, PageProfile, PageWay } from "./page-data.js";
import type { MentionedFile, SourceFiles } from "./source-files.js";

/** Keeps the page of a large application to a size that a browser opens at once. */
const MOST_LINES = 400_000;
const DEEPEST_INDENT = 32;

type Lines = readonly (readonly [label: number, text: string])[];

interface Figures extends Pick<PageListing, "measure" | "hasFlags"> {
  readonly counts: ReadonlyMap<number, Numeric>;
  readonly waysOn?: (label: number) => PageWay[][] | undefined;
}

/** A file or a function whose text has not been fetched yet. */
interface Candidate extends Figures, Pick<PageListing, "title" | "aliases" | "kind"> {
  readonly read: () => Lines | undefined;
  /** Whether these lines are no longer those that the counts are of. */
  readonly isStale?: (lines: Lines) => boolean;
}

/** The counts of one module's sites. */
interface Counted extends Pick<PageListing, "measure" | "hasFlags"> {
  readonly sites: readonly SiteCount[];
  readonly branches: BranchWords;
}

function countedIn(report: ModuleReport): Counted {
  const ofAllCode = coverageCounts(report.rows);
  const sites = ofAllCode.length > 0 ? ofAllCode : siteCounts(report.rows);
  const branches = new BranchWords(report);
  const hasFlags = sites.length > 0 && sites.every(({ row }) => row.type === "bool");
  const isOfRuns = ofAllCode.length > 0 || branches.all.length > 0;
  const names = isOfRuns ? [RUNS] : [...new Set(sites.map(({ row }) => row.name))];
  return { sites, branches, hasFlags, measure: printable(names.join(", ")) };
}

function sourceFile({ title, aliases, users }: MentionedFile, figures: Figures): Candidate {
  const readers = [...users].map(([{ context }, file]) => ({ context, file }));
  return {
    title,
    aliases: [...aliases],
    kind: "source",
    ...figures,
    read: () =>
      readers
        .reduce<string | undefined>(
          (text, { context, file }) => text ?? context.readSource?.(file),
          undefined,
        )
        ?.replace(/\r?\n$/, "")
        .split(/\r?\n/)
        .map((text, index) => [index + 1, text.replaceAll("\t", "    ")]),
    isStale: ({ length }) =>
      [...figures.counts.keys()].some((line) => line > length) ||
      readers.some(({ context, file }) => context.hasChanged?.(file)),
  };
}

function functions({ module, context }: ModuleReport, { sites, branches, ...rest }: Counted): Candidate[] {
  const { disassemble, demangle } = context;
  if (!disassemble) return [];
  const branchesAt = groupBy(branches.all, ({ row }) => `${row.fid} ${row.pc}`);
  return [...groupBy(sites, ({ row }) => row.fid!)].map(([fid, own]) => {
    const counts = new Map<number, Numeric>();
    for (const { row, count } of own) keepLargest(counts, row.pc ?? 0, count);
    const name = printable(functionName(own[0].row, demangle));
    return {
      title: printable(titleIn(module, `${name} (fid ${fid})`)),
      aliases: [name],
      kind: "instructions",
      ...rest,
      counts,
      waysOn: (pc) => branchesAt.get(`${fid} ${pc}`)?.map(instructionWays),
      read: () =>
        disassemble(fid)?.map(({ pc, depth, text }) => [
          pc,
          "  ".repeat(Math.max(0, Math.min(depth, DEEPEST_INDENT))) + text,
        ]),
    };
  });
}

/** By file. Of several profiles, the first that knows lines. */
function profileFigures(profiles: readonly PageProfile[]): Map<string, Figures> {
  const profile = profiles.find(({ lines }) => lines.length > 0);
  const files = new Map<string, Figures & { counts: Map<number, number> }>();
  for (const [, file, line, weight] of profile?.lines ?? []) {
    const { counts } = entryOf(files, file, () => ({ measure: profile!.name, counts: new Map() }));
    counts.set(line, (counts.get(line) ?? 0) + weight);
  }
  return files;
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

function fetchListings(candidates: readonly Candidate[]): Pick<PageData, "listings" | "listingNotes"> {
  const [listings, listingNotes]: [PageListing[], string[]] = [[], []];
  let [lineCount, unread] = [0, 0];
  for (const [index, { counts, waysOn, read, isStale, ...heading }] of candidates.entries()) {
    if (lineCount >= MOST_LINES) {
      listingNotes.push(
        `${counted(candidates.length - index, "colder listing")} left out to keep this page small`,
      );
      break;
    }
    const texts = read();
    if (!texts) {
      unread += Number(heading.kind === "source");
      continue;
    }
    const isShaded = !isStale?.(texts);
    if (!isShaded) listingNotes.push(`${heading.title} has changed since the build, so it is not shaded`);
    const lines = texts.map(([label, text]): PageLine => {
      const count = isShaded ? counts.get(label) : undefined;
      const line = [label, count === undefined ? null : pageNumber(count), printable(text)] as const;
      const ways = isShaded && waysOn?.(label);
      return ways ? [...line, ways] : line;
    });
    listings.push({ ...heading, ...(!isShaded && { isStale: true }), lines });
    lineCount += lines.length;
  }
  if (unread > 0)
    listingNotes.push(
      `${counted(unread, "source file")} not found: --source-root DIR embeds those under DIR`,
    );
  return { listings, listingNotes };
}

/** The user's source files, other ones, then disassembled functions. */
export function listingsOf(
  reports: readonly ModuleReport[],
  files: SourceFiles,
  covered: readonly FileCoverage[],
  profiles: readonly PageProfile[],
): Pick<PageData, "listings" | "listingNotes"> {
  const counts = new Map(reports.map((report) => [report, countedIn(report)]));
  const figures = profileFigures(profiles);
  for (const file of covered) {
    for (const report of file.modules) files.mention(file.file, report);
    const { branches, measure, hasFlags } = counts.get(file.modules[0])!;
    const waysOn = (line: number): PageWay[][] | undefined => branches.waysOn(file, line);
    figures.set(printable(pathOf(file)), { counts: file.lines, measure, hasFlags, waysOn });
  }
  const sources = (isOwn: boolean): Candidate[] =>
    [...files.byTitle.values()]
      .filter((file) => file.isOwn === isOwn)
      .map((file) => sourceFile(file, figures.get(file.title) ?? { counts: new Map(), measure: "" }));
  const disassembled = [...counts].flatMap(([report, own]) => functions(report, own));
  return fetchListings([sources(true), sources(false), disassembled].flatMap(hottestFirst));
}
