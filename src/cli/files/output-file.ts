export * from "../../files/output-file.js";
export { checkOutputPath } from "../../files/output-checks.js";
