// How large code gets, known before it is written.
import { fail } from "../../diagnostics/diagnostic.js";
import { MAX_FUNCTION_BYTES } from "../../wasm/engine.js";
import { api, type Node } from "./binaryen.js";
import { kindOf } from "./children.js";

export const FEWER_SITES = "probe fewer sites with a predicate, or move the probe's code into a `fn`";

/** An opcode, a type and an `end`. */
export const CONSTRUCT_BYTES = 3;

/** Without its children. */
const LEAST_BYTES = new Uint8Array(256);
for (const [bytes, kinds] of [
  [1, "Unary Binary Drop Select"],
  [2, "Const LocalGet LocalSet GlobalGet GlobalSet Call Break"],
  [3, "Load Store"],
  [CONSTRUCT_BYTES, "If Loop"],
] as const)
  for (const kind of kinds.split(" ")) LEAST_BYTES[api[`${kind}Id`]()] = bytes;

export const leastBytesOf = (node: Node): number => LEAST_BYTES[kindOf(node)];

export function requireFit(fid: number, leastBytes: number): void {
  if (leastBytes <= MAX_FUNCTION_BYTES) return;
  fail(
    `with these probes function ${fid} needs more than the ${MAX_FUNCTION_BYTES} bytes that engines allow`,
    FEWER_SITES,
  );
}
