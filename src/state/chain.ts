// The cell of a stretch of code that follows an instruction which may trap. AssemblyScript compiles this file too.

/** An i64 each: how often a trap has kept the stretch from starting, and how often it has started. */
export const CHAIN_TRAPS = 0;
export const CHAIN_COUNT = 8;
export const CHAIN_CELL_SIZE = 16;
