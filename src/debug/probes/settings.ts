import type { InstrumentOptions } from "../../compiler/options.js";

/** For a module that the debugger is to run. Merged counters would be exact only at the ends of their blocks. */
export const PROBE_SETTINGS = {
  attached: true,
  marksInstructions: true,
  optimize: false,
  linkStrategy: "merged",
} satisfies Partial<InstrumentOptions>;
