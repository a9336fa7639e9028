// The places in a function where code can go, as numbers that sort in the order of execution.

const PER_INSTRUCTION = 3;

/** Control has arrived from the instruction ahead of `index`, whose results are on the stack. */
export const arrival = (index: number): number => PER_INSTRUCTION * index;
/** The operands of the instruction are on the stack. */
export const before = (index: number): number => PER_INSTRUCTION * index + 1;
/** No `alt` probe has replaced the instruction, and it is next. */
export const commit = (index: number): number => PER_INSTRUCTION * index + 2;

export const instructionAt = (point: number): number => Math.floor(point / PER_INSTRUCTION);

/** Sites whose code does not go to one point. */
export const POINT = { never: -1, exits: -2, unwinding: -3 } as const;
