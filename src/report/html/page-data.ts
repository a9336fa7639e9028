// All that the page's script reads. Its text has had its control characters spelled out.
import type { Ratio } from "../coverage/files.js";
import type { RunDescription } from "../run-description.js";
import type { Column } from "../view/section.js";

/** A number that JSON cannot hold is the text of it. `null` is a missing value. */
export type PageCell = string | number | null;

export interface PageTable {
  readonly title: string;
  readonly columns: readonly Column[];
  /** In a column of text, a number is an index into `texts`. */
  readonly rows: readonly (readonly PageCell[])[];
  readonly texts: readonly string[];
  readonly lead?: number;
  readonly total?: number;
  /** The order of its rows means something, so it cannot be sorted. */
  readonly isHistogram: boolean;
  readonly notes: readonly string[];
}

/** One of the few figures at the top. */
export interface PageFigure {
  readonly label: string;
  readonly value: string;
  readonly detail?: string;
}

export interface PageFunction {
  readonly name: string;
  /** Present if the report has several. */
  readonly module?: string;
  /** Of its declaration. It is also the title of the file's listing, if the page has one. */
  readonly file?: string;
  readonly line?: number;
  /** Whether it is of the user's own code. */
  readonly isOwn?: boolean;
}

/** The nodes of a call tree in preorder, a list for each field. The first node is the root, with function 0. */
export interface PageTree {
  readonly depths: readonly number[];
  /** Indexes into the profile's `functions`. */
  readonly functions: readonly number[];
  /** Each node's own weight, without that of its callees. */
  readonly weights: readonly number[];
  /** In a comparison, the same of the other build. */
  readonly otherWeights?: readonly number[];
}

export type PageLineWeight = readonly [func: number, file: string, line: number, weight: number];

export interface PageProfile {
  /** That of its variable. */
  readonly name: string;
  /** In a comparison, the build that it shows. */
  readonly side?: "old" | "new";
  readonly functions: readonly PageFunction[];
  readonly tree: PageTree;
  readonly lines: readonly PageLineWeight[];
  /** Its lines, if they hold their calls. They are the answer, so they stand ahead of the graph. */
  readonly lineTables: readonly PageTable[];
  /** Its crates or files. */
  readonly groupTables: readonly PageTable[];
}

/** How often a branch went one way, and words for that way, such as "to line 12". */
export type PageWay = readonly [count: PageCell, words: string];

/** `label` is a line number or a pc. `count` is null where nothing was counted. */
export type PageLine = readonly [
  label: number,
  count: PageCell,
  text: string,
  branches?: readonly (readonly PageWay[])[],
];

/** The `measure` of a listing in which 0 means that a line never ran. */
export const RUNS = "runs";

export interface PageListing {
  readonly title: string;
  /** What tables and messages also call it. */
  readonly aliases: readonly string[];
  readonly kind: "source" | "instructions";
  /** What the counts are of. */
  readonly measure: string;
  /** Whether the counts only say yes or no. */
  readonly hasFlags?: boolean;
  /** The file has changed since the build, so no figure may stand beside its lines. */
  readonly isStale?: boolean;
  readonly lines: readonly PageLine[];
}

export interface PageFile {
  readonly title: string;
  readonly isOwn: boolean;
  /** For each measure. */
  readonly ratios: readonly Ratio[];
  readonly missedFunctions: readonly (readonly [name: string, line: number])[];
}

export interface PageCoverage {
  readonly measures: readonly string[];
  readonly files: readonly PageFile[];
}

/** A histogram's bucket reaches from `lower` to twice that. */
export type PageBucket = readonly [lower: number, count: number];

/** The calls of one export or import. Times are in nanoseconds. */
export interface PageLatency {
  readonly name: string;
  readonly side: "export" | "import";
  readonly calls: number;
  readonly failures: number;
  readonly total: number;
  readonly longest: number;
  readonly buckets: readonly PageBucket[];
}

/** The latencies that a live page has shown. `time` is as `Date.now()` gives it. */
export interface PageMoment {
  readonly time: number;
  readonly latencies: readonly PageLatency[];
}

export type ViewName = "latency" | "profile" | "coverage" | "tables" | "code";

export interface PageData {
  readonly title: string;
  readonly runs: readonly RunDescription[];
  /** What the figures lack, or how they are to be read. */
  readonly notes: readonly string[];
  readonly figures: readonly PageFigure[];
  /** Those that have something to show. The page opens with the first. */
  readonly views: readonly ViewName[];
  readonly latencies: readonly PageLatency[];
  readonly profiles: readonly PageProfile[];
  readonly coverage?: PageCoverage;
  readonly tables: readonly PageTable[];
  readonly listings: readonly PageListing[];
  readonly listingNotes: readonly string[];
  /** Only a live page has one, and a copy that is saved from it. */
  readonly history?: readonly PageMoment[];
}

export const EMPTY_PAGE: PageData = {
  title: "whamm report",
  runs: [],
  notes: [],
  figures: [],
  views: [],
  latencies: [],
  profiles: [],
  tables: [],
  listings: [],
  listingNotes: [],
};

/** The element that holds the data. */
export const DATA_ID = "report-data";

/** Without `<`, nothing in it can end its script element. */
export const scriptText = (json: string): string => json.replaceAll("<", "\\u003c");

export function pageNumber(value: number | bigint): PageCell {
  const fits = typeof value === "bigint" ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
  return fits ? Number(value) : String(value);
}

export const holdsText = ({ kind }: Column): boolean =>
  kind === "text" || kind === "path" || kind === "missed";

/** What the server of a live page answers when it is asked for news. */
export interface LiveState {
  /** Changes when the report does. */
  readonly tag: string;
  readonly notes: readonly string[];
  /** The report as a page of its own. Absent if the live page shows this tag already. */
  readonly html?: string;
}

/** The answer at the program's end is a `LiveState` of this many bytes, and then the JSON report. */
export const STATE_LENGTH_HEADER = "x-state-length";
