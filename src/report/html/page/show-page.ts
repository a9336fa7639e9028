import type { PageData } from "../page-data.js";
import type { Kit } from "./kit.js";

export function showPage(kit: Kit): void {
  const TABLES_AT_ONCE = 30;
  const { element } = kit;
  const data: PageData = JSON.parse(document.getElementById("report-data")!.textContent!);
  const section = (title: string, view: HTMLElement, notes: readonly string[] = []): HTMLElement =>
    element(
      "section",
      "",
      element("h2", "", title),
      view,
      ...notes.map((note) => element("p", "note", note)),
    );

  document.title = data.title;
  const main = element("main", "", element("h1", "", data.title));
  document.body.append(main);
  if (data.tables.length === 0) main.append(element("p", "note", "The script has no report variables."));
  const listings = data.listings.length > 0 ? kit.listingView(data.listings, kit) : undefined;
  const tables = data.tables.filter(({ isSummary }) => !isSummary);
  for (const table of data.tables.filter(({ isSummary }) => isSummary))
    main.append(section(table.title, kit.tableView(table, kit), table.notes));
  const flames = data.flames.map((flame) =>
    section(`Flame graph of ${flame.title}`, kit.flameView(flame, kit)),
  );
  const isProfile = tables.length < data.tables.length;
  if (isProfile) main.append(...flames);
  for (const each of data.coverage) main.append(section(each.title, kit.coverageView(each, listings, kit)));
  if (listings) main.append(section("Code", listings.view, data.listingNotes));
  if (!isProfile) main.append(...flames);

  // A histogram for each site can make thousands of tables.
  const more = element("button", "more-tables");
  let shown = 0;
  more.onclick = () => {
    for (const table of tables.slice(shown, (shown += TABLES_AT_ONCE))) {
      more.before(section(table.title, kit.tableView(table, kit), table.notes));
    }
    more.hidden = shown >= tables.length;
    more.textContent = `Show more tables (${kit.withCommas(tables.length - shown)} left)`;
  };
  main.append(more);
  more.click();
}
