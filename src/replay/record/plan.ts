// What the recorder knows of a module that was prepared for it. It is plain data, since a hook does not have the
// module's bytes.
import type { ModuleInterface } from "../interface.js";

export interface RecordingPlan extends ModuleInterface {
  /** For each function that the running module defines, the likely index of its type in the original. */
  readonly typeGuesses: readonly number[];
}

export const RECORDING_EXPORT = {
  /** A table with one slot, for the function that the module calls when a memory differs from its shadow. */
  notices: "whamm:record:notices",
  /** `(from: f64, to: f64)`: compares a memory with its shadow. */
  check: (memory: number): string => `whamm:record:check:${memory}`,
  /** `(from: f64, to: f64) -> i32`: if much of that differs from the shadow, copies it there and gives 1. */
  absorb: (memory: number): string => `whamm:record:absorb:${memory}`,
  /** `(pages: i32)`: grows the shadow to the memory's size, and at least that. */
  fit: (memory: number): string => `whamm:record:fit:${memory}`,
} as const;

/** In place of a length: the memory could not grow, though its type allows that. */
export const GROWTH_FAILED = -1;
