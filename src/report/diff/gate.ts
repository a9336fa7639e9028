// Whether a build may pass, as `--fail-over` decides.
import { diagnostic, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { withCommas } from "../value-text.js";
import type { Diff } from "./comparison.js";
import { growthOf, growthText, isComparable } from "./sections.js";

/** An error for each total that has grown by more than `percent`, or for having nothing to compare. */
export function checkGrowth({ totals }: Diff, percent: number): Diagnostic[] {
  const compared = totals.filter(isComparable);
  const empty = (["old", "new"] as const).find((side) => compared.every((total) => total[side] === 0));
  if (empty) {
    const reason =
      compared.length === 0
        ? "the reports have no number in common"
        : `every total of the ${empty} report is 0`;
    return [
      diagnostic("error", `there is nothing to compare: ${reason}`, "run both builds with the same probes"),
    ];
  }
  return totals.flatMap((total) => {
    if (!isComparable(total)) {
      const message = `only the ${total.old === null ? "new" : "old"} report has ${total.name}, so it is not compared`;
      return total.old === total.new ? [] : [diagnostic("warning", message)];
    }
    if (growthOf(total) <= percent || Object.is(total.old, total.new)) return [];
    const figures = `from ${withCommas(total.old)} to ${withCommas(total.new)} (${growthText(total)})`;
    return [diagnostic("error", `${total.name} has grown by more than ${percent}%, ${figures}`)];
  });
}
