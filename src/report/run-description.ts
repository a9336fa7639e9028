// What a report says of the run that made it. The page shows it, and a JSON report keeps it.
import { fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { isIndex, isText, listOf, optional, record } from "./saved-modules.js";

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

const isDiagnostic = record({
  severity: (json) => json === "error" || json === "warning",
  message: isText,
  position: optional(record({ file: isText, line: isIndex, lineText: isText })),
  notes: optional(listOf(isText)),
  hint: optional(isText),
});
const isRun = record({
  program: optional(isText),
  probes: optional(listOf(isText)),
  status: optional(Number.isInteger),
  diagnostics: optional(listOf(isDiagnostic)),
});

/** Reports of earlier releases have none. */
export function readSavedRuns(json: unknown, label: string): RunDescription[] {
  if (!optional(listOf(isRun))(json))
    fail(`${label} is damaged at \`runs\``, "save it again, or delete that part");
  return (json ?? []) as RunDescription[];
}
