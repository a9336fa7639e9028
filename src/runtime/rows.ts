// Walks the rows of the report. src/state/metadata.ts describes their encoding.
import { COLUMN_LANE, COLUMN_SIZE, LANES, LONG_CODE_STARTS, METADATA_FIELD, SHORT_CODES } from "../state/abi";
import { headerField, ROW_CURSORS } from "./addresses";
import { allocate, allocateForever, mem_free } from "./heap";
import { readByte, readSigned, readUnsigned, seek } from "./stream";

// A decoded step is three words: the column's address, and what to add to the pc and to the row's address.
const STEP_SIZE: u32 = 12;

/**
 * Under `--wei` the engine finds the sites, and their rows are added at run time. Each is six words: the next such row,
 * then the arguments of `add_row`.
 */
const ADDED_ROW_SIZE: u32 = 24;

let firstAdded: u32 = 0;
let lastAdded: u32 = 0;
let nextAdded: u32 = 0;
let columns: u32 = 0;
let steps: u32 = 0;
let leftInGroup: u32 = 0;

// The current row. A script-level one has the fid -1.
export let column: u32 = 0;
export let address: u32 = 0;
export let fid = 0;
export let fname: u32 = 0;
export let pc: u32 = 0;

/** `index` is that of the row's column. These rows precede those that the compiler has written. */
export function add_row(index: u32, slot: u32, siteFid: u32, sitePc: u32, name: u32): void {
  const row = allocateForever(ADDED_ROW_SIZE);
  store<u32>(row, index, 4);
  store<u32>(row, slot, 8);
  store<u32>(row, siteFid, 12);
  store<u32>(row, sitePc, 16);
  store<u32>(row, name, 20);
  if (lastAdded) store<u32>(lastAdded, row);
  else firstAdded = row;
  lastAdded = row;
}

function takeAddedRow(): void {
  column = columns + COLUMN_SIZE * load<u32>(nextAdded, 4);
  address = load<u32>(nextAdded, 8);
  fid = load<i32>(nextAdded, 12);
  pc = load<u32>(nextAdded, 16);
  fname = load<u32>(nextAdded, 20);
  nextAdded = load<u32>(nextAdded);
}

export function beginRows(): void {
  nextAdded = firstAdded;
  seek(headerField(METADATA_FIELD));
  columns = readUnsigned();
  const size = STEP_SIZE * readUnsigned();
  steps = allocate(size);
  for (let step = steps; step < steps + size; step += STEP_SIZE) {
    store<u32>(step, columns + COLUMN_SIZE * readUnsigned());
    store<u32>(step, u32(readSigned()), 4);
    store<u32>(step, u32(readSigned()), 8);
  }
  memory.fill(ROW_CURSORS, 0, 4 * LANES);
  leftInGroup = 0;
}

export function nextRow(): bool {
  if (nextAdded) {
    takeAddedRow();
    return true;
  }
  if (!leftInGroup) {
    leftInGroup = readUnsigned();
    if (!leftInGroup) {
      mem_free(steps);
      return false;
    }
    fid = readUnsigned() - 1;
    fname = readUnsigned();
    pc = 0;
  }
  leftInGroup--;
  let code = readByte();
  if (code >= u32(SHORT_CODES)) code += LONG_CODE_STARTS * readUnsigned();
  const step = steps + STEP_SIZE * code;
  column = load<u32>(step);
  pc += load<u32>(step, 4);
  const cursor = ROW_CURSORS + 4 * u32(load<u8>(column, COLUMN_LANE));
  address = load<u32>(cursor) + load<u32>(step, 8);
  store<u32>(cursor, address);
  return true;
}
