// The numbers that the compiler, the host and whamm_core agree on. AssemblyScript compiles this file too.

/** Raised whenever a reader of the old image would misread the new. */
export const IMAGE_VERSION = 1;

// The header is a row of 32-bit words. In whamm_core zeros lie below it, for reads of missing keys.
export const HEADER_ADDRESS = 512;
export const VERSION_FIELD = 0;
export const METADATA_FIELD = 4;
export const METADATA_LENGTH_FIELD = 8;
/** The string given to `trap`. */
export const TRAP_REASON_FIELD = 12;
/** 1 once `exit` has been called, then its status. */
export const EXITED_FIELD = 16;
export const EXIT_STATUS_FIELD = 20;
// The rest is private to the compiler and whamm_core. Each table starts with its number of entries.
export const HEAP_FIELD = 24;
export const STRINGS_FIELD = 28;
export const FUNCTION_NAMES_FIELD = 32;
export const MAPS_FIELD = 36;
export const SHADOW_TABLES_FIELD = 40;
export const TALLIES_FIELD = 44;
export const TALLY_CELLS_FIELD = 48;
export const HEADER_SIZE = 52;

// A map is the address of its entries, their number less one as a mask, and the number in use.
export const MAP_ENTRIES = 0;
export const MAP_MASK = 4;
export const MAP_COUNT = 8;
export const MAP_SIZE = 16;
/** An entry is a word that is 0 if it is free, then the key, then the value. */
export const ENTRY_KEY = 8;

// A stack is the address of its innermost frame.
export const FRAME_PARENT = 0;
export const FRAME_FID = 4;

// How a row gets its value.
/** It lies at the row's address. */
export const ROW_SLOT = 0;
/** The initial value, plus the factor times the counter at the row's address. */
export const ROW_COUNT = 1;
/** The factor if that counter is not 0, else the initial value. */
export const ROW_FLAG = 2;
/** The initial value. */
export const ROW_CONSTANT = 3;

export const PAD_LEFT_ALIGNED = 1;
export const PAD_WITH_ZEROS = 2;
