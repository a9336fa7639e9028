// The script of a report's page. scripts/bundle-page.js bundles it.
import { render } from "preact";
import { DATA_ID } from "../page-data.js";
import { LiveReport } from "./live/live-report.js";
import { Report } from "./report.js";

const embedded = document.getElementById(DATA_ID)?.textContent;
const root = document.body.appendChild(document.createElement("div"));
render(embedded ? <Report data={JSON.parse(embedded)} /> : <LiveReport />, root);
