// What the engine that runs this program can tell about a module.
import { messageOf } from "../diagnostics/diagnostic.js";
import type { Feature } from "./feature.js";
import { HEADER } from "./sections.js";

// Limits of the JavaScript API, which other engines have adopted.
export const MAX_FUNCTION_BYTES = 7_654_321;
export const MAX_LOCALS = 50_000;
export const MAX_PARAMS = 1000;

const VOID_FUNCTION = [1, 4, 1, 0x60, 0, 0, 3, 2, 1, 0];
const withBody = (...code: number[]): number[] => [
  ...VOID_FUNCTION,
  10,
  code.length + 4,
  1,
  code.length + 2,
  0,
  ...code,
  0x0b,
];

/** The sections of a smallest module that needs each feature that some supported Node lacks. */
const WITNESSES: Partial<Record<Feature, number[]>> = {
  gc: [1, 3, 1, 0x5f, 0],
  exnref: withBody(0x1f, 0x40, 0, 0x0b),
  "relaxed-simd": withBody(0x00, 0xfd, 0x80, 0x02, 0x1a),
  "multi-memory": [5, 5, 2, 0, 0, 0, 0],
  memory64: [4, 4, 1, 0x70, 4, 0, 5, 3, 1, 4, 0],
  "extended-const": [6, 9, 1, 0x7f, 0, 0x41, 0, 0x41, 0, 0x6a, 0x0b],
  "custom-page-sizes": [5, 4, 1, 8, 0, 0],
};

export function engineSupports(feature: Feature): boolean {
  return WebAssembly.validate(Uint8Array.of(...HEADER, ...(WITNESSES[feature] ?? [])));
}

export function compile(bytes: Uint8Array): WebAssembly.Module {
  return new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>);
}

/** Why the engine refuses the module, if it does. */
export function engineObjection(bytes: Uint8Array): string | undefined {
  try {
    if (!WebAssembly.validate(bytes as Uint8Array<ArrayBuffer>)) compile(bytes);
    return undefined;
  } catch (error) {
    return messageOf(error).replace(/^WebAssembly\.Module\(\): /, "");
  }
}
