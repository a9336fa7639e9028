// A JSON report that may be longer than a string can be.
import { getHeapStatistics } from "node:v8";
import { parseChunked } from "@discoveryjs/json-ext";
import { fail } from "../diagnostics/diagnostic.js";
import { readSavedReport, refuseAsJson, type SavedReport } from "./json.js";
import { withCommas } from "./value-text.js";

/** The limits hold for Node's usual heap of 4 GB, and shrink or grow with it. */
const HEAP_SHARE = Math.round(getHeapStatistics().heap_size_limit / 2 ** 28) / 16;
const [MOST_BYTES, MOST_OBJECTS] = [800e6 * HEAP_SHARE, 4e6 * HEAP_SHARE];
/** V8 frees a text of this size soon, and a larger one only in a full collection. */
const CHUNK_BYTES = 2 ** 16;
const OBJECT_START = '{"';

function requireWithinLimits(bytes: Buffer, label: string): void {
  const refuse = (what: string): never =>
    fail(
      `${label} has more than ${what}, which is the limit for a report that is read back`,
      "have `run` or `exec` write the format that you need, or raise the limit with NODE_OPTIONS=--max-old-space-size=8192",
    );
  if (bytes.length > MOST_BYTES) refuse(`${withCommas(MOST_BYTES / 1e6)} MB`);
  let count = 0;
  for (let at = bytes.indexOf(OBJECT_START); at >= 0; at = bytes.indexOf(OBJECT_START, at + 1))
    if (++count > MOST_OBJECTS) refuse(`${withCommas(MOST_OBJECTS)} rows and map entries`);
}

function* chunksOf(bytes: Buffer): Generator<string> {
  // PowerShell redirects in UTF-16, with a byte-order mark.
  const decoder = new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8");
  for (let start = 0, end; start < bytes.length; start = end) {
    // The parser copies all rows so far when one chunk ends between two rows and the next within one.
    const room = bytes.subarray(start, start + CHUNK_BYTES);
    end = start + (room.lastIndexOf("\n") + 1 || room.length);
    yield decoder.decode(bytes.subarray(start, end), { stream: true });
  }
}

export async function parseLargeReport(bytes: Buffer, label: string): Promise<SavedReport> {
  requireWithinLimits(bytes, label);
  return readSavedReport(
    await parseChunked(chunksOf(bytes)).catch((error) => refuseAsJson(label, error)),
    label,
  );
}
