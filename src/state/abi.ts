// The layout of the state image, which is the probes' state as it lies in memory. The compiler, the host and whamm_core
// agree on it. AssemblyScript compiles this file too.

/** Raised whenever a reader of the old format would misread the new. */
export const STATE_IMAGE_VERSION = 3;
/** The first version whose maps have `MAP_PAGES`. */
export const PAGED_VERSION = 2;
/** The first version with `VARIABLE_SCRIPT`, `VARIABLE_DECLARED_AS` and `MAP_SUM`. */
export const SUMMING_VERSION = 3;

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
export const HEAP_FIELD = 24;
// The addresses of tables, or 0. A table is its number of entries, then the entries, in 32-bit words.
/** The static strings that a string made at run time may equal. */
export const STRINGS_FIELD = 28;
export const FUNCTION_NAMES_FIELD = 32;
/** Two words for each map: its address and its shape. */
export const MAPS_FIELD = 36;
/** Two words for each table of the application: the address of its slots, which hold fid + 1, and their number. */
export const SHADOW_TABLES_FIELD = 40;
/** The address of an i64, or that of a key record plus `TARGET_IS_KEY`. */
export const TARGETS_FIELD = 44;
/** The address of the stream that compiler/codegen/deferred-counters.ts writes. */
export const DEFERRED_COUNTERS_FIELD = 48;
/** The address of an i64 for each deferred counter: its value when it was last settled. */
export const DEFERRED_CELLS_FIELD = 52;
export const HEADER_SIZE = 56;

/** A string is its length, then its UTF-8. Address 0 is the empty string. */
export const STRING_BYTES = 4;

// A map is the address of its entries, their number less one as a mask, and the number of its keys.
export const MAP_ENTRIES = 0;
export const MAP_MASK = 4;
export const MAP_COUNT = 8;
/** 16 bits each: the bytes in a key, and in an entry. */
export const MAP_KEY_SIZE = 12;
export const MAP_STRIDE = 14;
/** The address of its page set, or 0. A key lies in its page if there is one, and else among the entries. */
export const MAP_PAGES = 16;
/** Of a `hist`, the i64 sum of its samples. */
export const MAP_SUM = 24;
export const MAP_SIZE = 32;
/** An entry is a word that is 0 if it is free, then the key, then the value. */
export const ENTRY_KEY = 8;

// A page holds the values of keys of one word that differ only in their lowest bits.
export const PAGE_BITS = 11;
export const PAGE_KEYS = 1 << PAGE_BITS;
/** Its last key. */
export const PAGE_TAG = 0;
/** The neighbours in the list of all pages, the next page of the same slot, and the number of keys in use. */
export const PAGE_NEXT = 8;
export const PAGE_PREVIOUS = 12;
export const PAGE_CHAIN = 16;
export const PAGE_COUNT = 20;
/** A bit for each key, set if it is in use. The value of any other is zeros. */
export const PAGE_PRESENT = 24;
export const PAGE_VALUES = PAGE_PRESENT + PAGE_KEYS / 8;

// A page set is the address of its slots, the bytes in a value, the first page, how many pages and keys it has, and the
// address of its directory or 0.
export const SET_SLOTS = 0;
export const SET_VALUE_SIZE = 4;
export const SET_FIRST = 8;
export const SET_PAGES = 12;
export const SET_KEYS = 16;
export const SET_DIRECTORY = 20;
export const SET_SIZE = 24;

// A directory lists the pages of small keys, whose high half is 0 or 1, by `low half >> PAGE_BITS`. It starts with zeros
// for a page of the largest values. An entry is the distance from there to a page's values, so 0 leads to those zeros.
export const MAX_PAGED_VALUE = 32;
export const DIRECTORY_ENTRIES = PAGE_KEYS * MAX_PAGED_VALUE;
/** The entries for one high half. The last is always 0, and stands for all larger keys. */
export const DIRECTORY_LENGTH = 1 << 18;

// A key's slot is `(low half >> PAGE_BITS) + high half * SLOT_SPREAD`, modulo `SLOTS`.
export const SLOTS = 1 << 14;
export const SLOT_SPREAD = 0x2787;
/** The tag of the page last used, and what to add to `low half * value size` for the address of a value in it. */
export const SLOT_TAG = 0;
export const SLOT_BIAS = 8;
/** Which missing page has been asked for, and how often. */
export const SLOT_DEMAND = 12;
export const SLOT_BITS = 4;

// A row of a table of sums is what is yet to be added to the value at one key. It starts with i64 sums of small gains.
export const SUMS_GAIN_COUNT = 6;
/** The i64 sum of all other amounts, and whether there were any. */
export const SUMS_CHANGE = 48;
export const SUMS_IS_CHANGED = 56;
export const SUMS_BITS = 6;

// A key record names one value in a map.
export const TARGET_IS_KEY = 1;
export const TARGET_MAP = 0;
export const TARGET_IS_WIDE = 4;
export const TARGET_KEY = 8;

// A stack is the address of its innermost frame.
export const FRAME_PARENT = 0;
export const FRAME_FID = 4;
export const FRAME_DEPTH = 8;
/** For stacks in the source's terms: the chain of the call that the frame waits for. */
export const FRAME_CALL_SITE = 12;
/** The i64 parts of what is yet to be added to this stack's value in one map. */
export const FRAME_SUMS = 16;
export const FRAME_SUM_COUNT = 4;
/** That call's `inline_stack`. */
export const FRAME_INLINED = 48;
export const FRAME_SIZE = 56;
/** Stacks stay whole until their depths add up to this. */
export const TOLERATED_FRAMES = 10_000_000;

// A variable is four strings, the size of its value in bytes, and the bits of its first scalar.
export const VARIABLE_NAME = 0;
export const VARIABLE_TYPE = 4;
export const VARIABLE_PROBE = 8;
export const VARIABLE_SHAPE = 12;
export const VARIABLE_VALUE_SIZE = 16;
export const VARIABLE_BITS = 18;
/** A string that identifies the script which declares it. */
export const VARIABLE_SCRIPT = 20;
/** The name that the script gives it, or 0 if that is `VARIABLE_NAME`. */
export const VARIABLE_DECLARED_AS = 24;
export const VARIABLE_SIZE = 28;

// A column is what rows share: a variable, and the way to their values.
export const COLUMN_VARIABLE = 0;
/** The address of the initial value; 0 for zeros. */
export const COLUMN_INITIAL = 4;
export const COLUMN_FACTOR = 8;
/** A byte each: one of the `ROW_` kinds, and the cursor that the addresses of its rows are relative to. */
export const COLUMN_KIND = 16;
export const COLUMN_LANE = 17;
/** A byte: 1 if the variable only grows. Older versions have 0. */
export const COLUMN_IS_COUNTER = 18;
export const COLUMN_SIZE = 20;
export const LANES = 3;

// metadata.ts describes the stream of rows. The commonest steps have a code of one byte.
export const SHORT_CODES = 224;
export const LONG_CODE_STARTS = 32;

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
