// An export often only passes its request on, and the program itself calls the function behind it.
import { alternativesOf, isAt, type Step, type ValueFlow } from "../../../wasm/value-flow.js";
import { calleeOf, type CodeIndex } from "./code-index.js";
import { allocates, frees, type Entries, type Entry, type Part } from "./entry.js";

/** A longer function does more than check its arguments. */
const LONGEST = 80;
/** A callee must get these to be serving the same request. */
const ESSENTIAL: readonly Part[] = ["size", "count", "block", "result"];

function passedOn(flow: ValueFlow, entry: Entry, call: Step): Entry | undefined {
  const parts = call.operands.map(
    (operand) =>
      entry.parts[
        flow.params.findIndex((param) => alternativesOf(operand).some((each) => isAt(each, param)))
      ] ?? "other",
  );
  if (ESSENTIAL.some((part) => entry.parts.includes(part) && !parts.includes(part))) return undefined;
  const answers = frees(entry) ? !call.result : flow.returned.some((value) => isAt(call.result, value));
  return answers ? { ...entry, parts } : undefined;
}

/** These entries, and the functions to which they do no more than pass their requests. */
export function withForwarded(index: CodeIndex, entries: Entries, known: Entries): Map<number, Entry> {
  const all = new Map(entries);
  for (const [fid, entry] of all) {
    const code = index.codeOf(fid)!;
    if (code.length > LONGEST || code.contains(({ writes }) => writes === true)) continue;
    const flow = index.flowOf(code)!;
    const targets = new Map(
      flow.steps.flatMap((step) => {
        const callee = calleeOf(step) ?? -1;
        const target = index.codeOf(callee) && passedOn(flow, entry, step);
        return target ? [[callee, known.get(callee) ?? target] as const] : [];
      }),
    );
    // Of two functions that get a freed block, one may only look at it.
    if (!allocates(entry) && targets.size > 1) continue;
    for (const [callee, target] of targets) if (!all.has(callee)) all.set(callee, target);
  }
  return all;
}
