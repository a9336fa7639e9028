import { percent, withCommas } from "../../value-text.js";
import { coverageView } from "./coverage-view.js";
import { element } from "./element.js";
import { flameView } from "./flame-view.js";
import type { Kit } from "./kit.js";
import { listingView } from "./listing-view.js";
import { showPage } from "./show-page.js";
import { tableView } from "./table-view.js";

// These functions reach the page as their source text. So they are type-checked and need no bundler, but each
// may use only its parameters and the browser's globals. They get one another through this kit.
const KIT: Kit = { element, withCommas, percent, coverageView, flameView, listingView, tableView };

const members = Object.entries(KIT).map(([name, source]) => `${name}: ${source}`);

export const PAGE_SCRIPT = `(${showPage})({\n${members.join(",\n")}\n});`;
