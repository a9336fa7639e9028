import type { PageCell, PageTable } from "../page-data.js";
import type { Kit } from "./kit.js";

/** Sorts and filters the data, and draws one page of it, so the number of rows does not matter. */
export function tableView(table: PageTable, { element, withCommas, percent }: Kit): HTMLElement {
  type Cells = readonly PageCell[];
  const { columns, texts, lead, total, isHistogram } = table;
  if (table.rows.length === 0) return element("div");
  // A summary leaves room on the first screen for the flame graph.
  const pageSize = isHistogram ? table.rows.length : table.isSummary ? 8 : 25;
  const isText = columns.map(({ kind }) => kind === "text" || kind === "path");
  const sizeOf = (row: Cells): number => (lead === undefined ? 0 : Number(row[lead]));
  const largest = table.rows.reduce(
    (most, row) => (Number.isFinite(sizeOf(row)) ? Math.max(most, sizeOf(row)) : most),
    lead !== undefined && columns[lead].kind === "fraction" ? 1 : 0,
  );

  const sorted = [...table.rows];
  let [matching, first] = [sorted, 0];
  const body = element("tbody");
  const filter = Object.assign(element("input"), {
    type: "search",
    placeholder: "Filter",
    ariaLabel: "Filter",
  });
  const [previous, next] = [element("button", "", "Previous"), element("button", "", "Next")];
  const position = element("span", "note");

  function cellText(cell: PageCell, column: number): string {
    if (cell === null) return "-";
    if (isText[column]) return texts[cell as number];
    if (columns[column].kind === "id") return String(cell);
    if (typeof cell === "string") return /^-?[1-9]\d{15,}$/.test(cell) ? withCommas(BigInt(cell)) : cell;
    return columns[column].kind === "fraction" ? percent(cell) : withCommas(cell);
  }

  function rowView(row: Cells): HTMLElement {
    const cells = row.map((cell, column) =>
      element("td", isText[column] ? "" : "number", cellText(cell, column)),
    );
    if (total) cells.push(element("td", "number", percent(sizeOf(row) / total)));
    if (lead !== undefined) {
      const bar = element("div", "bar");
      bar.style.width = `${Math.max(0, Math.min(100, (100 * sizeOf(row)) / largest)) || 0}%`;
      cells.push(element("td", "bar-cell", bar));
    }
    return element("tr", "", ...cells);
  }

  function showFrom(start: number): void {
    first = start;
    const page = matching.slice(first, first + pageSize);
    body.replaceChildren(...page.map(rowView));
    previous.disabled = first === 0;
    next.disabled = first + pageSize >= matching.length;
    const range = `${withCommas(first + 1)}–${withCommas(first + page.length)}`;
    position.textContent = page.length > 0 ? `${range} of ${withCommas(matching.length)}` : "No match";
  }

  function applyFilter(): void {
    const wanted = filter.value.toLowerCase();
    const textMatches = texts.map((text) => text.toLowerCase().includes(wanted));
    const matches = (cell: PageCell, column: number): boolean =>
      isText[column] ? textMatches[cell as number] : String(cell) === wanted;
    matching = wanted ? sorted.filter((row) => row.some(matches)) : sorted;
    showFrom(0);
  }

  function sortKey(cell: PageCell, column: number): string | number | bigint {
    if (isText[column]) return texts[cell as number] ?? "";
    if (typeof cell === "string" && /^-?\d+$/.test(cell)) return BigInt(cell);
    return cell === null || Number.isNaN(Number(cell)) ? -Infinity : Number(cell);
  }

  function sortBy(column: number): void {
    const current = headings[column].ariaSort;
    const ascending = current ? current === "descending" : isText[column] || columns[column].kind === "id";
    const direction = ascending ? 1 : -1;
    const keyed = sorted.map((row) => ({ row, key: sortKey(row[column], column) }));
    keyed.sort((left, right) => direction * (left.key < right.key ? -1 : Number(left.key > right.key)));
    keyed.forEach(({ row }, index) => (sorted[index] = row));
    for (const heading of headings) heading.ariaSort = null;
    headings[column].ariaSort = ascending ? "ascending" : "descending";
    applyFilter();
  }

  const headings = columns.map(({ title }, column) => {
    const label = isHistogram
      ? title
      : Object.assign(element("button", "", title), { onclick: () => sortBy(column) });
    return element("th", isText[column] ? "" : "number", label);
  });
  if (lead !== undefined && !isHistogram && columns[lead].kind !== "fraction")
    headings[lead].ariaSort = "descending";
  const head = element("tr", "", ...headings);
  if (total) head.append(element("th", "number", "share"));
  if (lead !== undefined) head.append(element("th"));

  filter.oninput = applyFilter;
  previous.onclick = () => showFrom(first - pageSize);
  next.onclick = () => showFrom(first + pageSize);
  showFrom(0);
  const view = element("div", "table", element("table", "", element("thead", "", head), body));
  if (table.rows.length > pageSize)
    view.prepend(element("div", "controls", filter, previous, next, position));
  return view;
}
