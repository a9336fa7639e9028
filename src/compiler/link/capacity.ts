// Binaryen works in a 32-bit memory, whose addresses come out as negative numbers past 2 GB.
import { fail } from "../../diagnostics/diagnostic.js";
import { allocate, free } from "../ir/binaryen.js";
import type { ScannedModule } from "../../wasm/input.js";
import { FEWER_SITES } from "../ir/code-size.js";

/** What is kept of each, and of its probes, takes tens of bytes. */
export const MAX_INSTRUCTIONS = 25_000_000;
/** The rest is for writing. */
export const MAX_HEAP = 1.5 * 2 ** 30;

/** Hardly any gap holds a block this large, so its address is the top of Binaryen's heap. */
export function heapTop(): number {
  const address = allocate(2 ** 24);
  free(address);
  return address >>> 0;
}

export function requireLoadable({ functions, label }: ScannedModule): void {
  const count = functions.reduce((sum, { length }) => sum + length, 0);
  if (count <= MAX_INSTRUCTIONS) return;
  fail(
    `${label} has ${count} instructions, and the limit is ${MAX_INSTRUCTIONS}`,
    "build it with optimisation, or split it",
  );
}

export function requireRoom(): void {
  if (heapTop() > MAX_HEAP) fail("with these probes the module is too large to rewrite", FEWER_SITES);
}
