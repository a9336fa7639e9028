// Go cuts its data at runs of zeros, into as many segments as engines allow. That leaves none for the probes' state.
import type { Data } from "./entries.js";
import type { ScannedModule } from "./input.js";
import { constantOffset } from "./instruction.js";
import { concatenate } from "./writer.js";

/** The limit of the JavaScript API, which other engines have adopted. */
const MAX_DATA_SEGMENTS = 100_000;

/** NaN unless the segment has a fixed place in the first memory that the module defines, which starts out as zeros. */
const startOf = ({ memory, offset }: Data, { module }: ScannedModule): number =>
  (offset && memory === module.imported.memory.length ? constantOffset(offset) : undefined) ?? NaN;

/**
 * The module's data segments, with the closest neighbours joined so that `added` more fit. Nothing if they fit as they
 * are, or if the program could tell.
 */
export function joinedData(app: ScannedModule, added: number): Data[] | undefined {
  const excess = app.module.data.length + added - MAX_DATA_SEGMENTS;
  if (excess <= 0) return undefined;
  if (app.functions.some((code) => code.contains(({ immediates }) => immediates.includes("data"))))
    return undefined;
  const placed = app.module.data
    .map((segment) => ({ segment, start: startOf(segment, app) }))
    .sort((left, right) => left.start - right.start);
  const data = placed.map(({ segment }) => segment);
  const gaps = placed.slice(1).map(({ start }, at) => start - placed[at].start - data[at].bytes.length);
  // Where segments overlap, their order counts.
  if (!gaps.every((gap) => gap >= 0)) return undefined;
  const closed = new Set([...gaps.keys()].sort((left, right) => gaps[left] - gaps[right]).slice(0, excess));
  const joined: Data[] = [];
  for (let at = 0; at < data.length; at++) {
    const { memory, offset, bytes } = data[at];
    const parts = [bytes];
    for (; closed.has(at); at++) parts.push(new Uint8Array(gaps[at]), data[at + 1].bytes);
    joined.push({ memory, offset, bytes: parts.length > 1 ? concatenate(parts) : bytes });
  }
  return joined;
}
