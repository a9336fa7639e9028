// The source map that `outputMapUrl` asks for.
import { fail } from "../diagnostics/diagnostic.js";
import { sourceMapOf, withSourceMapUrl } from "../symbols/output-map.js";
import { positionsAfterLowering, type Positions } from "../symbols/positions.js";
import type { Compilation } from "./compilation.js";

/** `wasm` is the output: what was `rewritten`, or that lowered to one memory. */
export function withOutputMap(
  { app, application: { lines } }: Compilation,
  rewritten: { readonly wasm: Uint8Array; readonly positions?: Positions },
  wasm: Uint8Array,
  url: string,
): { wasm: Uint8Array<ArrayBuffer>; outputMap: string } {
  if (!lines)
    fail(
      `a source map needs source lines, and ${app.label} has none`,
      "build it with debug information (`-g`) or a source map",
    );
  const { positions = new Uint32Array() } = rewritten;
  const final = wasm === rewritten.wasm ? positions : positionsAfterLowering(positions, rewritten.wasm, wasm);
  return { wasm: withSourceMapUrl(wasm, url), outputMap: sourceMapOf(final, lines) };
}
