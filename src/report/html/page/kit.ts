import type { Listings } from "./listing-view.js";
import type { PageCoverage, PageFlame, PageListing, PageTable } from "../page-data.js";
import type { element } from "./element.js";

/** All that a function running in the page can call. See script.ts. */
export interface Kit {
  readonly element: typeof element;
  readonly withCommas: (value: number | bigint) => string;
  readonly percent: (fraction: number) => string;
  readonly flameView: (flame: PageFlame, kit: Kit) => HTMLElement;
  readonly listingView: (listings: readonly PageListing[], kit: Kit) => Listings;
  readonly coverageView: (coverage: PageCoverage, listings: Listings | undefined, kit: Kit) => HTMLElement;
  readonly tableView: (table: PageTable, kit: Kit) => HTMLElement;
}
