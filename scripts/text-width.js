// In the bundle, yargs measures text as our tables do, which loads string-width only for text that needs it.
export { textWidth as default } from "../dist/report/table/cells.js";
