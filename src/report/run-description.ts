// What a report says of the run that made it. The page shows it, and a JSON report keeps it.
import type { Diagnostic } from "../diagnostics/diagnostic.js";

export interface RunDescription {
  /** What was run, such as `app.wasm` or `node server.js`. Reports are passed around, so it holds no secret. */
  readonly program?: string;
  /** The names of the built-in probes and of the scripts. */
  readonly probes?: readonly string[];
  /** The exit status. Absent while the program runs, or if it has none. */
  readonly status?: number;
  /** Every error and warning of the run, such as a trap, a time limit or lost work. */
  readonly diagnostics?: readonly Diagnostic[];
}
