/** A proposal that an engine may lack. */
export type Feature =
  | "bulk-memory"
  | "reference-types"
  | "simd"
  | "relaxed-simd"
  | "tail-call"
  | "gc"
  | "exnref"
  | "legacy-exceptions"
  | "multi-memory"
  | "memory64"
  | "extended-const"
  | "custom-page-sizes";
