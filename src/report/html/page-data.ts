import type { Ratio } from "../coverage/files.js";
import type { Column } from "../view/section.js";

/** A number that JSON cannot hold is the text of it. `null` is a missing value. */
export type PageCell = string | number | null;

export interface PageTable {
  readonly title: string;
  readonly columns: readonly Column[];
  /** In a `text` or `path` column, a number is an index into `texts`. */
  readonly rows: readonly (readonly PageCell[])[];
  readonly texts: readonly string[];
  readonly lead?: number;
  readonly total?: number;
  /** The order of its rows means something, so it cannot be sorted. */
  readonly isHistogram: boolean;
  /** It stands ahead of the pictures. */
  readonly isSummary?: boolean;
  readonly notes: readonly string[];
}

/** `start` and `weight` are in the unit of the profile. `other` is the weight in the build that is compared. */
export type PageFrame = readonly [name: string, depth: number, start: number, weight: number, other?: number];

export interface PageFlame {
  readonly title: string;
  /** In preorder. The first one spans the whole profile. */
  readonly frames: readonly PageFrame[];
  /** In a comparison, the build that it shows. */
  readonly side?: "old" | "new";
}

/** `label` is a line number or a pc. `count` is null where there is no site. Each branch has a count for each way. */
export type PageLine = readonly [
  label: number,
  count: PageCell,
  text: string,
  branches?: readonly (readonly PageCell[])[],
];

export interface PageListing {
  readonly title: string;
  readonly lines: readonly PageLine[];
}

export interface PageFile {
  /** That of its listing too. */
  readonly title: string;
  /** For each measure. */
  readonly ratios: readonly Ratio[];
  readonly missedFunctions: readonly (readonly [name: string, line: number])[];
}

export interface PageCoverage {
  readonly title: string;
  readonly measures: readonly string[];
  readonly totals: readonly Ratio[];
  readonly files: readonly PageFile[];
  /** Files from elsewhere are folded away. */
  readonly isFolded: boolean;
}

/** What the page's script reads. */
export interface PageData {
  readonly title: string;
  readonly coverage: readonly PageCoverage[];
  readonly flames: readonly PageFlame[];
  readonly tables: readonly PageTable[];
  readonly listings: readonly PageListing[];
  readonly listingNotes: readonly string[];
}

export function pageNumber(value: number | bigint): PageCell {
  const fits = typeof value === "bigint" ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
  return fits ? Number(value) : String(value);
}
