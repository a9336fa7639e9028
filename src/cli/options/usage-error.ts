export { UsageError } from "../../diagnostics/diagnostic.js";
