/** The functions that an instrumented module exports for its host. docs/architecture.md describes them. */
export const HOST_EXPORT = {
  /** `() -> i32`: brings the image up to date, and gives the address of its header. */
  snapshot: "whamm:snapshot",
  /** `(address: i32) -> i32`: a word of the image. */
  load: "whamm:load",
  /** `()`: sets the report variables back. */
  reset: "whamm:reset",
  /** `()`: WASI is ready, and the host will show the report, so the module prints none. */
  attach: "whamm:attach",
  /** `()`: runs `wasm:end`, unless it has run, and flushes the output. */
  finish: "whamm:finish",
  /** `()`: only with `wasm:report` probes. Runs them, and keeps what they print for `takeOutput`. */
  report: "whamm:report",
  /** `() -> i32`: only with whamm_core. The address of the length and bytes printed but not yet written. */
  takeOutput: "whamm:take-output",
  /** The application's memory, in a module that uses a library of the host. */
  memory: "whamm:memory",
} as const;
