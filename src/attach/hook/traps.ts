// What the session is told of a trap. The program's own error stays as it is.
import { readSlot } from "../../wasm/slot-state.js";
import type { TrapNotice } from "../protocol.js";
import { stackFrames } from "./call-stack.js";
import type { Watched } from "./instances.js";

/** The limit holds for Wasm's frames and JavaScript's separately, so that a deep recursion does not hide its caller. */
const MOST_FRAMES = 30;

function shortened(lines: readonly string[]): string[] {
  const counts = [0, 0];
  return lines.filter((line) => counts[Number(line.includes("wasm-function["))]++ < MOST_FRAMES);
}

/** While the script's `trap` runs. */
export function scriptTrap({ module }: Watched, reason: string): TrapNotice {
  return { type: "trap", reason, stack: shortened(stackFrames()), instances: [{ module }] };
}

export function uncaughtTrap({ message, stack }: Error, running: Iterable<Watched>): TrapNotice {
  const lines = String(stack)
    .split("\n")
    .flatMap((line) => /^\s+at (.*)/.exec(line)?.[1] ?? []);
  const all = [...running];
  // If a module has several instances, the stack does not tell which of them trapped.
  const isOnly = (id: string): boolean => all.filter(({ module }) => module === id).length === 1;
  const instances = all.map(({ module, exports }) => ({
    module,
    slot: isOnly(module) ? readSlot(exports) : undefined,
  }));
  return { type: "trap", reason: String(message), isUncaught: true, stack: shortened(lines), instances };
}
