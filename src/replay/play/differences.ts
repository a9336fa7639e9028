// Describes how a replay has diverged from its recording.
import { EVENT } from "../events.js";

const LONGEST_QUOTE = 40;

function valueText(value: unknown): string {
  return value === null || typeof value === "number" || typeof value === "bigint"
    ? String(value)
    : "a reference";
}

/** What the module does, as an event of the kind `call`, `returned` or `failed`. */
export function actionText(kind: number, callee: string, values: readonly unknown[]): string {
  const list = values.map(valueText).join(", ");
  if (kind === EVENT.call) return `calls ${callee}(${list})`;
  return kind === EVENT.returned ? `returns ${list || "nothing"}` : "traps or throws";
}

export function outputDifference(name: string, written: Buffer, recorded: Buffer): string {
  let start = 0;
  while (start < written.length && written[start] === recorded[start]) start++;
  const from = Math.max(0, start - LONGEST_QUOTE / 2);
  const quote = (bytes: Buffer): string => JSON.stringify(bytes.toString("utf8", from, from + LONGEST_QUOTE));
  return `the program calls ${name} to write ${quote(written)}, where in the recording it writes ${quote(recorded)}`;
}
