// The public API.
export { instrument } from "./compiler/instrument.js";
export { compileMonitor } from "./compiler/monitor.js";
export type {
  InstrumentOptions,
  InstrumentResult,
  ModuleInput,
  MonitorOptions,
  MonitorResult,
  Site,
} from "./compiler/options.js";
export { WhammError, type Diagnostic, type Position, type Source } from "./diagnostics/diagnostic.js";
