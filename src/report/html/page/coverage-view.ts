import type { Ratio } from "../../coverage/files.js";
import type { PageCoverage, PageFile } from "../page-data.js";
import type { Kit } from "./kit.js";
import type { Listings } from "./listing-view.js";

/** The totals, and a row for each file. A name leads to its code, and a heading sorts. */
export function coverageView(
  coverage: PageCoverage,
  listings: Listings | undefined,
  { element, withCommas, percent }: Kit,
): HTMLElement {
  const MOST_FUNCTIONS = 6;
  const { measures, totals } = coverage;
  const shareOf = ([hit, found]: Ratio): number => (found === 0 ? 1 : hit / found);
  const levelOf = (ratio: Ratio): string =>
    shareOf(ratio) >= 0.8 ? "high" : shareOf(ratio) >= 0.5 ? "medium" : "low";
  const fraction = ([hit, found]: Ratio): string => `${withCommas(hit)}/${withCommas(found)}`;

  function link(text: string, title: string, line?: number): HTMLElement {
    if (!listings?.has(title)) return element("span", "", text);
    return Object.assign(element("button", "link", text), { onclick: () => listings.show(title, line) });
  }

  function ratioCells(ratio: Ratio): HTMLElement[] {
    if (ratio[1] === 0) return [element("td", "number", "-"), element("td", "number")];
    return [percent(shareOf(ratio)), fraction(ratio)].map((text) =>
      element("td", `number ${levelOf(ratio)}`, text),
    );
  }

  function rowView({ title, ratios, missedFunctions }: PageFile): HTMLElement {
    const bar = element("div", "filled");
    bar.style.width = `${100 * shareOf(ratios[0])}%`;
    const missed = missedFunctions.slice(0, MOST_FUNCTIONS).map(([name, line]) => link(name, title, line));
    const more =
      missedFunctions.length > MOST_FUNCTIONS
        ? `and ${withCommas(missedFunctions.length - MOST_FUNCTIONS)} more`
        : "";
    return element(
      "tr",
      "",
      element("td", "", link(title, title)),
      element("td", "", element("div", `gauge ${levelOf(ratios[0])}`, bar)),
      ...ratios.flatMap(ratioCells),
      element("td", "missed", ...missed, more),
    );
  }

  const body = element("tbody", "", ...coverage.files.map(rowView));
  function heading(title: string, measure?: number): HTMLElement {
    const worstFirst = (left: PageFile, right: PageFile): number =>
      measure === undefined ? 0 : shareOf(left.ratios[measure]) - shareOf(right.ratios[measure]);
    const sort = (): void => body.replaceChildren(...[...coverage.files].sort(worstFirst).map(rowView));
    const button = Object.assign(element("button", "", title), { onclick: sort });
    return Object.assign(element("th", measure === undefined ? "" : "number", button), { colSpan: 2 });
  }
  const last = element("th", "", measures.includes("functions") ? "functions that never ran" : "");
  const head = element("tr", "", heading("file"), ...measures.map(heading), last);
  const table = element("div", "table", element("table", "", element("thead", "", head), body));
  const figures = totals.map((ratio, at) =>
    element(
      "span",
      "",
      element("strong", "", ratio[1] === 0 ? "-" : percent(shareOf(ratio))),
      ` ${measures[at]} `,
      element("span", `fraction ${levelOf(ratio)}`, fraction(ratio)),
    ),
  );
  const label = element("summary", "note", `${withCommas(coverage.files.length)} files`);
  return element(
    "div",
    "coverage",
    element("p", "figures", ...figures),
    coverage.isFolded ? element("details", "", label, table) : table,
  );
}
