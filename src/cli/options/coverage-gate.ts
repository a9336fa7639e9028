// --fail-under
import { UsageError } from "../../diagnostics/diagnostic.js";
import type { RunReport } from "../../report/sum-runs.js";
import { showDiagnostics } from "../terminal/streams.js";
import { ONE } from "./option-kinds.js";
import type { ReportSettings } from "./report-options.js";

export const GATE_FAILED = 3;

export const COVERAGE_GATE_OPTIONS = {
  "fail-under": { ...ONE, describe: "Exits with 3 if fewer lines are covered than this, such as 80%" },
} as const;

export function parsePercent(text: string, option: string, example: string): number {
  if (/^(\d+\.?\d*|\.\d+)%?$/.test(text)) return parseFloat(text);
  throw new UsageError(`${option} takes a percentage, not \`${text}\``, `as in ${option} ${example}`);
}

/** Refuses a bad value at once. The function that it returns judges a report, and gives the exit status. */
export function coverageGate(
  given: string | undefined,
  { sources }: ReportSettings,
): (report: RunReport) => Promise<number> {
  if (given === undefined) return async () => 0;
  const least = parsePercent(given, "--fail-under", "80%");
  return async (report) => {
    const { checkCoverage } = await import("../../report/coverage/gate.js");
    const failures = checkCoverage(report, least, sources);
    showDiagnostics(failures);
    return failures.length > 0 ? GATE_FAILED : 0;
  };
}
