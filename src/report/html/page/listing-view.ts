import type { PageLine, PageListing } from "../page-data.js";
import type { Kit } from "./kit.js";

export interface Listings {
  readonly view: HTMLElement;
  has(title: string): boolean;
  /** Without a line, at the first that was missed. */
  show(title: string, line?: number): void;
}

/** One file or function at a time. Only the lines in sight exist as elements. */
export function listingView(listings: readonly PageListing[], { element, withCommas }: Kit): Listings {
  const LINE_HEIGHT = 18;
  const LINES_IN_SIGHT = 26;
  const MARGIN = 30;
  const countOf = ([, count]: PageLine): number => Number(count);
  const isMissed = ([, count, , branches = []]: PageLine): boolean =>
    count === 0 || branches.flat().includes(0);
  const hottestLine = ({ lines }: PageListing): number =>
    lines.reduce((best, line, index) => (countOf(line) > countOf(lines[best]) ? index : best), 0);
  // One scale for all listings, so that a cold function does not look hot.
  const largest = listings.reduce(
    (most, { lines }) => lines.reduce((top, line) => Math.max(top, countOf(line)), most),
    0,
  );

  const choice = Object.assign(element("select"), { ariaLabel: "File or function" });
  for (const { title } of listings) choice.append(element("option", "", title));
  const sheet = element("div", "sheet");
  const viewport = element("div", "listing", sheet);
  viewport.style.maxHeight = `${LINES_IN_SIGHT * LINE_HEIGHT}px`;

  function lineView(line: PageLine): HTMLElement {
    const [label, count, text, branches = []] = line;
    const ways = branches.flat();
    const went = element(
      "span",
      "ways",
      ways.length > 0 ? `${ways.filter((way) => way !== 0).length}/${ways.length}` : "",
    );
    went.title = branches
      .map((each) => `went ${each.map((way) => withCommas(BigInt(way!))).join(" | ")} times`)
      .join("\n");
    const view = element(
      "div",
      count === 0 ? "line unreached" : isMissed(line) ? "line partial" : "line",
      element("span", "count", count === null ? "" : withCommas(BigInt(count))),
      element("span", "label", String(label)),
      went,
      element("span", "code", text),
    );
    if (countOf(line) > 0 && !isMissed(line)) {
      const heat = largest > 1 ? Math.log(countOf(line)) / Math.log(largest) : 0;
      view.style.background = `rgb(60 170 80 / ${0.1 + 0.5 * heat})`;
    }
    return view;
  }

  function draw(): void {
    const { lines } = listings[choice.selectedIndex];
    const first = Math.max(0, Math.floor(viewport.scrollTop / LINE_HEIGHT) - MARGIN);
    sheet.style.paddingTop = `${first * LINE_HEIGHT}px`;
    sheet.replaceChildren(...lines.slice(first, first + LINES_IN_SIGHT + 2 * MARGIN).map(lineView));
  }

  let current = 0;
  function scrollTo(index: number): void {
    current = index;
    viewport.scrollTop = (index - LINES_IN_SIGHT / 2) * LINE_HEIGHT;
    draw();
  }

  function open(): void {
    const listing = listings[choice.selectedIndex];
    sheet.style.paddingTop = "0";
    sheet.style.height = `${listing.lines.length * LINE_HEIGHT}px`;
    next.disabled = !listing.lines.some(isMissed);
    scrollTo(hottestLine(listing));
  }

  function showMissed(after: number): void {
    const { lines } = listings[choice.selectedIndex];
    const starts = [...lines.keys()].filter(
      (at) => isMissed(lines[at]) && !(at > 0 && isMissed(lines[at - 1])),
    );
    scrollTo(starts.find((at) => at > after) ?? starts[0] ?? 0);
  }

  const next = Object.assign(element("button", "", "Next missed"), { onclick: () => showMissed(current) });
  sheet.style.lineHeight = `${LINE_HEIGHT}px`;
  sheet.style.setProperty("--count-width", `${withCommas(largest).length + 2}ch`);
  choice.onchange = open;
  viewport.onscroll = draw;
  // Scrolling works only once the view is in the document.
  queueMicrotask(open);
  const legend = element(
    "span",
    "note",
    "Red never ran. Yellow has a branch that never went some way. Darker green ran more often.",
  );
  const view = element("div", "", element("div", "controls", choice, next, legend), viewport);
  const positions = new Map(listings.map(({ title }, position) => [title, position]));
  return {
    view,
    has: (title) => positions.has(title),
    show(title, line) {
      choice.selectedIndex = positions.get(title)!;
      open();
      if (line === undefined) showMissed(-1);
      else scrollTo(line - 1);
      view.scrollIntoView({ block: "nearest" });
    },
  };
}
