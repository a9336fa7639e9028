// Reads the engine's trace of a trap as places in the module that was given to run.
import { entryOf } from "../state/grouping.js";
import { align } from "../wasm/alignment.js";
import { functionsOf, indexAt, startOf } from "../symbols/positions.js";
import type { WasmModule } from "../wasm/module.js";
import { scanCode, type Code } from "../wasm/scan.js";
import type { SlotState } from "../wasm/slot-state.js";
import { failedCallAt, isIndirectCall, type FailedCall } from "./indirect-calls.js";

export interface Frame {
  readonly code: Code;
  /** In the module. Absent where the engine ran code that was made for it alone. */
  readonly offset?: number;
}

/** A frame as the engine names it, in the code that ran. */
export interface EngineFrame {
  readonly url: string;
  readonly fid: number;
  readonly offset: number;
}

const WASM_FRAME = /(wasm:\/\/wasm\/.*|https?:\/\/\S*):wasm-function\[(\d+)\]:0x([\da-f]+)\)?$/;

export function wasmFrameIn(line: string): EngineFrame | undefined {
  const [, url, fid, offset] = WASM_FRAME.exec(line) ?? [];
  return url ? { url, fid: Number(fid), offset: parseInt(offset, 16) } : undefined;
}

/** Innermost first. The outermost frame is the program's, and other modules are libraries or memories. */
export function programFramesIn(stack: string): EngineFrame[] {
  const all = stack.split("\n").flatMap((line) => wasmFrameIn(line) ?? []);
  return all.filter(({ url }) => url === all.at(-1)!.url);
}

/** `running` was made from `module`. The result gives no frame for a function that only `running` has. */
export function frameLocator(module: WasmModule, running: Uint8Array): (frame: EngineFrame) => Frame[] {
  const [ran, given] = [functionsOf(running), scanCode(module, new Set())];
  const known = new Map<number, Frame[]>();
  const locate = ({ fid, offset }: EngineFrame): Frame[] => {
    const position = fid - (ran[0]?.fid ?? 0);
    const [actual, code] = [ran[position], given[position]];
    if (!actual || !code) return [];
    const pc = offset - startOf(actual);
    if (Buffer.compare(actual.body, code.body) === 0) return [{ code, offset: startOf(code) + pc }];
    const [ours = [], theirs = []] = align(actual, code, true) ?? [];
    const index: number | undefined = theirs[ours.indexOf(indexAt(actual, pc))];
    return [{ code, offset: index === undefined ? undefined : startOf(code) + code.pcs[index] }];
  };
  return (frame) => entryOf(known, frame.offset, () => locate(frame));
}

/** If the innermost frame of a trap stands at a call through the first table. */
export function failedCallIn(
  running: readonly Code[],
  innermost?: EngineFrame,
  state?: SlotState,
): FailedCall | undefined {
  const code = innermost && running[innermost.fid - running[0]?.fid];
  if (!code || !state) return undefined;
  const index = indexAt(code, innermost.offset - startOf(code));
  return isIndirectCall(code, index) && code.instruction(index).values[1] === 0
    ? failedCallAt(code, index, state)
    : undefined;
}
