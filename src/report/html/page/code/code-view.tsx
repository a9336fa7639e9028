// The listings of a report, one at a time.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { withCommas } from "../../../value-text.js";
import { RUNS, type PageListing } from "../../page-data.js";
import { hrefOf } from "../address.js";
import { DataTable } from "../data-table.js";
import { useChoice, useKeys } from "../hooks.js";
import { Name, PlaceLink } from "../links.js";
import type { ViewProps } from "../report.js";
import { Listing } from "./listing.js";
import { goToMiss, missesOf } from "./misses.js";

function hottestLine({ lines }: PageListing): number | undefined {
  return lines.reduce((best, line) => (Number(line[1]) > Number(best[1]) ? line : best), lines[0])?.[0];
}

function legendOf({ measure, hasFlags, isStale, lines }: PageListing): string {
  if (isStale) return "The file has changed since the build, so it has no figures.";
  if (measure !== RUNS) return measure && `The figure of a line is its ${measure.replaceAll("_", " ")}.`;
  const hasBranches = lines.some(([, , , branches]) => branches);
  return [
    hasFlags ? "" : "The figure of a line is how often it ran.",
    "✕ never ran.",
    hasBranches
      ? "! has a branch that never went some way. ↳ is a branch, with how often it went each way."
      : "",
  ].join(" ");
}

export function CodeView({ data, address }: ViewProps): JSX.Element {
  const { listings, listingNotes, coverage } = data;
  const file = useChoice(address.file, listings[0].title);
  const listing = listings.find(({ title }) => title === file) ?? listings[0];
  const marked = address.line === undefined ? undefined : Number(address.line);
  const misses = useMemo(() => missesOf(listing), [listing]);

  function step(direction: 1 | -1): void {
    // The misses of the user's files follow one another as in the tree of files, and never lead into libraries.
    const fileOf = new Map(coverage?.files.map((file, position) => [file.title, { ...file, position }]));
    const isAlike = ({ title, kind }: PageListing): boolean =>
      kind === listing.kind && fileOf.get(title)?.isOwn === fileOf.get(listing.title)?.isOwn;
    const positionOf = ({ title }: PageListing): number => fileOf.get(title)?.position ?? 0;
    const alike = listings.filter(isAlike).sort((left, right) => positionOf(left) - positionOf(right));
    goToMiss(alike, alike.indexOf(listing), marked ?? -1, direction);
  }
  useKeys({ n: () => step(1), p: () => step(-1) });

  const link = ({ title, kind }: PageListing): JSX.Element =>
    kind === "source" ? (
      <PlaceLink file={title} />
    ) : (
      <Name name={title} href={hrefOf({ view: "code", file: title })} />
    );
  return (
    <div class="code-view">
      <section class="card source">
        <div class="controls">
          <h2>
            <code>{listing.title}</code>
          </h2>
          {listing.measure === RUNS && (
            <>
              <span class="note">
                {misses.length === 1 ? "1 miss" : `${withCommas(misses.length)} misses`}
              </span>
              <button aria-keyshortcuts="p" onClick={() => step(-1)}>
                Previous miss <kbd>p</kbd>
              </button>
              <button aria-keyshortcuts="n" onClick={() => step(1)}>
                Next miss <kbd>n</kbd>
              </button>
            </>
          )}
        </div>
        <Listing
          key={listing.title}
          listing={listing}
          marked={marked}
          start={listing.hasFlags ? misses[0] : hottestLine(listing)}
        />
        <p class="note">{legendOf(listing)}</p>
      </section>
      <section class="card files" aria-label="Listings">
        <DataTable
          label="listings"
          columns={[{ title: "Files and functions", cell: link }]}
          rows={listings}
          keyOf={({ title }) => title}
          matcher={(wanted) => (each) => each.title.toLowerCase().includes(wanted)}
          isChosen={(each) => each === listing}
        />
        {listingNotes.map((note) => (
          <p class="note">{note}</p>
        ))}
      </section>
    </div>
  );
}
