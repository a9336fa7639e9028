// whamm-ts/host. It runs in browsers too, so nothing here imports Binaryen or a module of Node.
export { WhammError } from "../diagnostics/diagnostic.js";
export { watchInstances } from "../attach/watcher/index.js";
export type { Row, Value } from "../state/row.js";
export { reportToJson } from "../report/json.js";
export type { AppMemory } from "./app-memory.js";
export type { Instrumented } from "./state-reader.js";
export { instantiate, instantiateSides, type Instantiated, type InstantiateOptions } from "./instantiate.js";
export { hostFunction, link, type HostFunction, type Library, type Link } from "./libraries.js";
export { observeReport, type ObserveOptions } from "./opentelemetry.js";
export { forwardOutput, takeOutput } from "./output.js";
export { readBuild, readEnding, readReport, readString, resetReport, type Ending } from "./state.js";
export { abandonCalls, watchImports, type Watch } from "./watch.js";
export type { Watcher } from "./watcher.js";
