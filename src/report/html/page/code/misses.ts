// The lines that never ran, and the branches that never went some way.
import { RUNS, type PageLine, type PageListing } from "../../page-data.js";
import { navigate } from "../address.js";

export type Miss = "never ran" | "a way was missed";

export function missOn([, count, , branches = []]: PageLine, { measure }: PageListing): Miss | undefined {
  if (measure !== RUNS) return undefined;
  if (count === 0) return "never ran";
  return branches.some((ways) => ways.some(([count]) => count === 0)) ? "a way was missed" : undefined;
}

/** Their labels. Lines that never ran are one miss as long as no line between them ran. */
export function missesOf(listing: PageListing): number[] {
  const counted = listing.lines.filter(([, count, , branches]) => count !== null || branches);
  return counted
    .filter((line, at) => missOn(line, listing) && !(line[1] === 0 && counted[at - 1]?.[1] === 0))
    .map(([label]) => label);
}

/**
 * Goes to the miss after `line` of the listing at `position`, or before it if `step` is -1. After the last miss of a
 * listing comes the first of the next.
 */
export function goToMiss(
  listings: readonly PageListing[],
  position: number,
  line: number,
  step: 1 | -1,
): void {
  for (let passed = 0; passed <= listings.length; passed++) {
    const listing = listings.at((position + step * passed) % listings.length);
    const misses = listing
      ? missesOf(listing).filter((label) => passed > 0 || step * (label - line) > 0)
      : [];
    if (misses.length === 0) continue;
    const target = { view: "code", file: listing!.title, line: String(step > 0 ? misses[0] : misses.at(-1)) };
    return navigate(target, passed === 0 && line >= 0 ? "replace" : "push");
  }
}
