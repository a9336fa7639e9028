// Code with a figure beside each line, and a row for each branch below its line.
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { percent, withCommas } from "../../../value-text.js";
import { RUNS, type PageCell, type PageLine, type PageListing, type PageWay } from "../../page-data.js";
import { hrefOf } from "../address.js";
import { LinkedText } from "../links.js";
import { missOn } from "./misses.js";

const ROW_HEIGHT = 20;
/** A shorter listing is drawn whole, so that the browser can search it. Of a longer one, a window is drawn. */
const [LONGEST_WHOLE, WINDOW_ROWS, WINDOW_STEP] = [600, 200, 50];
/** One line of a macro, or of a function that was inlined, can have hundreds. */
const MOST_BRANCHES = 4;

/** A line, one of its branches, or the number of those that are folded away. */
type Row = readonly [line: PageLine, detail?: readonly PageWay[] | number];

interface Props {
  readonly listing: PageListing;
  /** The label of the line that is marked, and scrolled to. */
  readonly marked?: number;
  /** That of the line in sight at first, if none is marked. */
  readonly start?: number;
  /** With it, each figure also shows its share. */
  readonly whole?: number;
}

const countText = (count: PageCell): string => withCommas(typeof count === "string" ? BigInt(count) : count!);

function rowsOf({ lines }: PageListing, unfolded: readonly number[]): Row[] {
  return lines.flatMap((line): Row[] => {
    // Of a line that never ran, the branches say nothing more.
    const branches = line[1] === 0 ? [] : (line[3] ?? []);
    const isFolded = branches.length > MOST_BRANCHES + 1 && !unfolded.includes(line[0]);
    const details = isFolded
      ? [...branches.slice(0, MOST_BRANCHES), branches.length - MOST_BRANCHES]
      : branches;
    return [[line], ...details.map((detail): Row => [line, detail])];
  });
}

/** The last ways of a large `switch` are out of sight. */
const missedFirst = (ways: readonly PageWay[]): PageWay[] =>
  ways.toSorted(([left], [right]) => Number(right === 0) - Number(left === 0));

function Way({ way: [count, words] }: { readonly way: PageWay }): JSX.Element {
  return (
    <span class={count === 0 ? "way missed" : "way"}>
      <LinkedText text={words} />: <strong>{count === 0 ? "never" : `${countText(count)}×`}</strong>
    </span>
  );
}

export function Listing({ listing, marked, start, whole }: Props): JSX.Element {
  const { title, lines, measure, hasFlags } = listing;
  const viewport = useRef<HTMLDivElement>(null);
  const [unfolded, setUnfolded] = useState<number[]>([]);
  const rows = useMemo(() => rowsOf(listing, unfolded), [listing, unfolded]);
  const largest = useMemo(() => lines.reduce((most, [, count]) => Math.max(most, Number(count)), 0), [lines]);
  const rowOf = (label = 0): number =>
    Math.max(
      0,
      rows.findIndex(([line]) => line[0] >= label),
    );
  const windowAt = (row: number): number => Math.max(0, row - (row % WINDOW_STEP) - WINDOW_STEP);
  const [windowStart, setWindowStart] = useState(() => windowAt(rowOf(marked ?? start)));
  useLayoutEffect(() => {
    const [element, row] = [viewport.current!, rowOf(marked ?? start)];
    element.scrollTop = (row + 1) * ROW_HEIGHT - element.clientHeight / 2;
    if (marked !== undefined) element.scrollIntoView({ block: "nearest" });
    setWindowStart(windowAt(row));
  }, [marked]);

  function figureOf(count: PageCell): string {
    if (count === null) return "";
    if (hasFlags) return count === 0 ? "never" : "ran";
    return whole ? `${countText(count)} ${percent(Number(count) / whole).padStart(6)}` : countText(count);
  }

  function lineRow(line: PageLine): JSX.Element {
    const [label, count, text] = line;
    const miss = missOn(line, listing);
    const look = miss ? (count === 0 ? "unreached" : "partial") : measure === RUNS && count ? "reached" : "";
    const heat = hasFlags ? 0 : (100 * Number(count)) / largest || 0;
    return (
      <div key={label} class={`line ${look}`} aria-current={label === marked || undefined}>
        <span class="gutter">
          <a class="label" href={hrefOf({ view: "code", file: title, line: String(label) })} tabIndex={-1}>
            {label}
          </a>
          <span class="count" style={`--heat-width:${heat}%`}>
            {figureOf(count)}
          </span>
          <span class="sign" title={miss}>
            {miss && (count === 0 ? "✕" : "!")}
          </span>
        </span>
        <span class="code">{text}</span>
      </div>
    );
  }

  function detailRow([label, , text]: PageLine, detail: NonNullable<Row[1]>, key: number): JSX.Element {
    return (
      <div key={`branch ${key}`} class="line branch">
        <span class="gutter" />
        <span class="code">
          {/^ */.exec(text)![0]}
          {"↳ "}
          {typeof detail === "number" ? (
            <button class="link" onClick={() => setUnfolded([...unfolded, label])}>
              {detail} more branches
            </button>
          ) : (
            missedFirst(detail).map((way) => <Way way={way} />)
          )}
        </span>
      </div>
    );
  }

  const first = rows.length > LONGEST_WHOLE ? windowStart : 0;
  const drawn = rows.length > LONGEST_WHOLE ? rows.slice(first, first + WINDOW_ROWS) : rows;
  const widths = {
    "--label-width": `${String(lines.at(-1)?.[0]).length + 2}ch`,
    "--count-width": `${Math.max(figureOf(largest || null).length, measure === RUNS ? 5 : 0) + 1}ch`,
  };
  return (
    <div
      ref={viewport}
      class="listing"
      role="group"
      aria-label={title}
      tabIndex={0}
      onScroll={({ currentTarget }) =>
        setWindowStart(windowAt(Math.floor(currentTarget.scrollTop / ROW_HEIGHT)))
      }
    >
      <div
        style={{ ...widths, height: `${rows.length * ROW_HEIGHT}px`, paddingTop: `${first * ROW_HEIGHT}px` }}
      >
        {drawn.map(([line, detail], at) => (detail ? detailRow(line, detail, first + at) : lineRow(line)))}
      </div>
    </div>
  );
}
