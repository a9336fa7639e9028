// The public API.
export { instrument } from "./compiler/instrument.js";
export { compileMonitor } from "./compiler/monitor.js";
export type {
  InstrumentOptions,
  InstrumentResult,
  ModuleInput,
  MonitorOptions,
  MonitorResult,
  ReportVariable,
  Site,
} from "./compiler/options.js";
export { WhammError, type Diagnostic, type Position, type Source } from "./diagnostics/diagnostic.js";
export type { Row } from "./state/row.js";
export { renderReport, type Format, type RenderOptions, type ReportModule } from "./report/render.js";
export { reportToJson } from "./report/json.js";
export { exec, type ExecOptions, type ExecResult } from "./operations/exec.js";
export { run } from "./operations/run/index.js";
export type { RunOptions, RunResult } from "./operations/run/options.js";
export { diff, type Change, type ComparedReport, type Diff } from "./report/diff/index.js";
