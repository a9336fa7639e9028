// A crossing is a call between the module and its host that has begun and not ended. AssemblyScript compiles this too.

/** The crossing that was innermost when this one began, or 0. */
export const CROSSING_PARENT = 0;
export const CROSSING_KIND = 4;
/** The number of its trampoline, from 1. */
export const CROSSING_TRAMPOLINE = 8;
/** What a function that the host enters continues from. */
export const CROSSING_STACK = 12;
export const CROSSING_DEPTH = 16;
export const CROSSING_FLAGS = 20;
/** The call record, an i64, of the indirect call that reached the host. */
export const CROSSING_CALL_RECORD = 24;
export const CROSSING_SIZE = 32;

export const KIND_OUTWARD = 0;
export const KIND_INWARD = 1;
/** An outward call whose callee never calls back. */
export const KIND_LEAF = 2;
