// Reads the engine's trace of a trap as places in the module that was given to run.
import { align } from "../wasm/alignment.js";
import { functionsOf, indexAt, startOf } from "../symbols/positions.js";
import { scanCode, type Code } from "../wasm/scan.js";
import type { LoadedModule } from "./load.js";

export interface Frame {
  readonly code: Code;
  /** In the module. Absent where the engine ran code that was made for it alone. */
  readonly offset?: number;
}

const WASM_FRAME = /(wasm:\/\/wasm\/[^\n]*):wasm-function\[(\d+)\]:0x([\da-f]+)\)?$/gm;

/** Innermost first. The outermost frame is the program's, and other modules are libraries or memories. */
export function framesOf(stack: string, { module, running }: LoadedModule): Frame[] {
  const all = [...stack.matchAll(WASM_FRAME)];
  if (all.length === 0) return [];
  const [ran, given] = [functionsOf(running), scanCode(module, new Set())];
  const known = new Map<string, Frame[]>();
  const locate = (fid: number, offset: number): Frame[] => {
    const position = fid - (ran[0]?.fid ?? 0);
    const [actual, code] = [ran[position], given[position]];
    if (!actual || !code) return [];
    const pc = offset - startOf(actual);
    if (Buffer.compare(actual.body, code.body) === 0) return [{ code, offset: startOf(code) + pc }];
    const [ours = [], theirs = []] = align(actual, code) ?? [];
    const index: number | undefined = theirs[ours.indexOf(indexAt(actual, pc))];
    return [{ code, offset: index === undefined ? undefined : startOf(code) + code.pcs[index] }];
  };
  return all.flatMap(([text, url, fid, offset]) => {
    if (url !== all.at(-1)![1]) return [];
    if (!known.has(text)) known.set(text, locate(Number(fid), parseInt(offset, 16)));
    return known.get(text)!;
  });
}
