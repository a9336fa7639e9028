// Describes how a replay has diverged from its recording.
import { EVENT } from "../events.js";
import type { RecordedEvent } from "./event-reader.js";
import type { Happened } from "./steps.js";

const LONGEST_QUOTE = 40;

function valueText(value: unknown): string {
  return value === null || typeof value === "number" || typeof value === "bigint"
    ? String(value)
    : "a reference";
}

const listText = (values: readonly unknown[]): string => values.map(valueText).join(", ");
const callText = (name: string, args: readonly unknown[]): string => `calls ${name}(${listText(args)})`;
const returnText = (values: readonly unknown[]): string => `returns ${listText(values) || "nothing"}`;
const FAILURE_TEXT = "traps or throws";

function happenedText(happened: Happened): string {
  if (happened.kind === "called") return callText(happened.callee.name, happened.args);
  return happened.kind === "returned" ? returnText(happened.values) : FAILURE_TEXT;
}

export function eventDifference(
  happened: Happened,
  { kind, subject, values }: RecordedEvent,
  nameOf: (id: number) => string,
): string {
  const recorded =
    kind === EVENT.call
      ? callText(nameOf(subject), values)
      : kind === EVENT.returned
        ? returnText(values)
        : FAILURE_TEXT;
  return `the program ${happenedText(happened)}, where in the recording it ${recorded}`;
}

export function outputDifference(name: string, written: Buffer, recorded: Buffer): string {
  let start = 0;
  while (start < written.length && written[start] === recorded[start]) start++;
  const from = Math.max(0, start - LONGEST_QUOTE / 2);
  const quote = (bytes: Buffer): string => JSON.stringify(bytes.toString("utf8", from, from + LONGEST_QUOTE));
  return `the program calls ${name} to write ${quote(written)}, where in the recording it writes ${quote(recorded)}`;
}
