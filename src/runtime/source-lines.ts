// Walks the source lines of the rows, in step with rows.ts. src/state/metadata.ts describes their encoding.
import { METADATA_FIELD, METADATA_LENGTH_FIELD } from "../state/abi";
import { headerField } from "./addresses";
import { beginRows, nextRow } from "./rows";
import { position, readSigned, readUnsigned, seek } from "./stream";

let nextRun: u32 = 0;
let leftInRun: u32 = 0;

/** Of the current row. 0 where the source is not known. */
export let file: u32 = 0;
export let line: u32 = 0;

/** The lines follow the last row, so this ends any walk of the rows. */
export function beginSourceLines(): void {
  beginRows();
  while (nextRow());
  nextRun = position;
  leftInRun = file = line = 0;
}

export function nextSourceLine(): void {
  if (!leftInRun && nextRun < headerField(METADATA_FIELD) + headerField(METADATA_LENGTH_FIELD)) {
    const amongRows = position;
    seek(nextRun);
    const head = readUnsigned();
    if (head & 1) file = readUnsigned();
    line += u32(readSigned());
    leftInRun = head >> 1;
    nextRun = position;
    seek(amongRows);
  }
  if (leftInRun) leftInRun--;
  else file = 0;
}
