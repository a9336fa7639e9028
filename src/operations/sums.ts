// One report for several runs.
import type { Findings, OperationLog } from "./options.js";

export type Summed = Pick<Findings, "hasReport" | "rows" | "modules" | "text">;

export async function sumFindings(all: readonly Summed[], log: OperationLog): Promise<Summed> {
  const { sumRuns } = await import("../report/sum-runs.js");
  const reports = all.filter(({ hasReport }) => hasReport);
  const { rows, modules, warnings } = sumRuns(reports);
  log.add(warnings);
  const texts = reports.flatMap(({ text }) => text ?? []);
  return {
    hasReport: reports.length > 0,
    rows,
    modules,
    text: texts.length > 0 ? texts.join("") : undefined,
  };
}
