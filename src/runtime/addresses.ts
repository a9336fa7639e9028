// Fixed cells between the header and `--memoryBase` (scripts/build.js), where the core's own data starts.
import { HEADER_ADDRESS } from "../state/abi";

/** The key of the next map operation: up to 64 words. */
export const KEY_WORDS: u32 = 576;
/** 16 bytes for the arguments and results of WASI. */
export const WASI_CELLS: u32 = 1088;
/** The value of a row that is worked out from a counter. */
export const ROW_VALUE: u32 = 1120;
/** A word for each lane of the rows. */
export const ROW_CURSORS: u32 = 1128;
/** 112 bytes: room for the string that says why the core trapped. */
export const OWN_TRAP_REASON: u32 = 1144;
/** The map from a frame and a fid to the frame of that call. */
export const CALLS_MAP: u32 = 1256;

export function headerField(field: u32): u32 {
  return load<u32>(HEADER_ADDRESS + field);
}

/** A word of a table. A missing table is at address 0, where it has no entries. */
export function tableWord(table: u32, index: u32): u32 {
  return load<u32>(table + 4 * index, 4);
}
