// The reports that an instrumented wasi:http component prints, one after each request, among all else in a log.
//
//   whamm:report INSTANCE NUMBER PART LEFT
//
// The parts of one report are JSON when joined. NUMBER counts the instance's reports from 1, and LEFT the bytes
// of this one that are still to come. A report holds all that its instance has counted, so it replaces the one before.
import { unlessRefused } from "../diagnostics/diagnostic.js";
import { LOG_CHUNK, LOG_MARK } from "../state/component.js";
import type { Row } from "../state/row.js";
import { parseReport } from "./json.js";
import { sumReports } from "./sum.js";

export interface ServiceLog {
  /** The sum over all instances. */
  readonly rows: Row[];
  /** The number of reports that are cut or damaged, and which no later one replaces. */
  readonly incomplete: number;
}

const LINE = new RegExp(`${LOG_MARK} ([\\da-f]{16}) ([\\da-f]{8}) (.{1,${LOG_CHUNK}}) ([\\da-f]{8})\\s*$`);
const REPORT_START = '{"version":';
/** Reports are summed this many at a time, so that a long log needs no more memory than its text. */
const BATCH = 256;

interface Instance {
  number: number;
  parts: string[];
  /** Undefined once a line is found missing. */
  left?: number;
  latest?: string;
}

/** One damaged line, as the service itself may print, must not cost the whole log. */
const rowsOf = (text: string, label: string): Row[] | undefined =>
  unlessRefused(
    () => parseReport(text, label),
    () => undefined,
  );

/** Undefined if the text holds no such line. */
export function parseServiceLog(lines: Iterable<string>, label: string): ServiceLog | undefined {
  const instances: Instance[] = [];
  const live = new Map<string, Instance>();
  for (const line of lines) {
    const [, identity, count, part, rest] = LINE.exec(line) ?? [];
    if (part === undefined) continue;
    const [number, left, isFirst] = [parseInt(count, 16), parseInt(rest, 16), part.startsWith(REPORT_START)];
    let instance = live.get(identity);
    // A host whose random numbers are fixed gives all instances one identity.
    if (!instance || (isFirst && number <= instance.number)) {
      live.set(identity, (instance = { number, parts: [] }));
      instances.push(instance);
    }
    const continues = instance.number === number && instance.left === part.length + left;
    if (isFirst) instance.parts = [];
    instance.parts.push(part);
    [instance.number, instance.left] = [number, isFirst || continues ? left : undefined];
    if (instance.left === 0) instance.latest = instance.parts.splice(0).join("");
  }
  if (instances.length === 0) return undefined;
  let rows: Row[] = [];
  let incomplete = 0;
  const read = ({ latest, left }: Instance): Row[] => {
    const report = latest === undefined ? undefined : rowsOf(latest, label);
    if (!report || left !== 0) incomplete++;
    return report ?? [];
  };
  for (let at = 0; at < instances.length; at += BATCH)
    rows = sumReports([rows, ...instances.slice(at, at + BATCH).map(read)]);
  return { rows, incomplete };
}
