// whamm-ts/host. It runs in browsers too, so nothing here imports Binaryen or a module of Node.
export { WhammError } from "../diagnostics/diagnostic.js";
export type { Row, Value } from "../report/row.js";
export type { Instrumented } from "./image-reader.js";
export { readEnding, readReport, readString, resetReport, takeOutput, type Ending } from "./state.js";
