/** The functions that an instrumented module exports for its host. docs/architecture.md describes them. */
export const HOST_EXPORT = {
  /** `() -> i32`: brings the state image up to date, and gives the address of its header. */
  snapshot: "whamm:snapshot",
  /** `(address: i32) -> i32`: a word of the state image. */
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
  /** `() -> i64`: the first eight bytes of the SHA-256 of the original module, the first of them highest. */
  build: "whamm:build",
  /** `() -> i32`: only with `jsonExports`. Makes the JSON report, and gives its length in bytes. */
  json: "whamm:json",
  /** `(index: i32) -> i64`: that report's eight bytes from `8 * index` on, little-endian. */
  jsonWord: "whamm:json-word",
  /** `() -> i32`: only where the host can help. Names the call that has just reached the host, or gives 0. */
  pending: "whamm:pending",
  /** `(call: i32)`: that call has thrown. 0 stands for all calls. */
  abandon: "whamm:abandon",
  /** `(call: i32)`: that call is suspended. */
  suspend: "whamm:suspend",
  /** Only with `now()` and no WASI. A table of one slot, for a function `() -> i64` that gives nanoseconds. */
  clock: "whamm:clock",
  /** The application's memory, in a module that uses a library of the host. */
  memory: "whamm:memory",
} as const;

/** Under a hook, the probes import their WASI from this module, and export the memory that it works on so. */
export const SYSTEM = "whamm:system";
export const SYSTEM_MEMORY = "whamm:system-memory";
