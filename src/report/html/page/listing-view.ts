import type { PageLine, PageListing } from "../page-data.js";
import type { Kit } from "./kit.js";

/** One file or function at a time. Only the lines in sight exist as elements. */
export function listingView(listings: readonly PageListing[], { element, withCommas }: Kit): HTMLElement {
  const LINE_HEIGHT = 18;
  const LINES_IN_SIGHT = 26;
  const MARGIN = 30;
  const countOf = ([, count]: PageLine): number => Number(count);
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
    const [label, count, text] = line;
    const view = element(
      "div",
      count === 0 ? "line unreached" : "line",
      element("span", "count", count === null ? "" : withCommas(BigInt(count))),
      element("span", "label", String(label)),
      element("span", "code", text),
    );
    if (countOf(line) > 0) {
      const heat = largest > 1 ? Math.log(countOf(line)) / Math.log(largest) : 0.3;
      view.style.background = `rgb(255 130 20 / ${0.08 + 0.5 * heat})`;
    }
    return view;
  }

  function draw(): void {
    const { lines } = listings[choice.selectedIndex];
    const first = Math.max(0, Math.floor(viewport.scrollTop / LINE_HEIGHT) - MARGIN);
    sheet.style.paddingTop = `${first * LINE_HEIGHT}px`;
    sheet.replaceChildren(...lines.slice(first, first + LINES_IN_SIGHT + 2 * MARGIN).map(lineView));
  }

  function open(): void {
    const listing = listings[choice.selectedIndex];
    sheet.style.paddingTop = "0";
    sheet.style.height = `${listing.lines.length * LINE_HEIGHT}px`;
    viewport.scrollTop = (hottestLine(listing) - LINES_IN_SIGHT / 2) * LINE_HEIGHT;
    draw();
  }

  sheet.style.lineHeight = `${LINE_HEIGHT}px`;
  sheet.style.setProperty("--count-width", `${withCommas(largest).length + 2}ch`);
  choice.onchange = open;
  viewport.onscroll = draw;
  // Scrolling works only once the view is in the document.
  queueMicrotask(open);
  const legend = element("span", "note", "Darker orange ran more often. Blue never ran.");
  return element("div", "", element("div", "controls", choice, legend), viewport);
}
