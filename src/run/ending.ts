// What it means when a call into a module throws.
import { messageOf, WhammError } from "../diagnostics/diagnostic.js";
import { readEnding } from "../host/index.js";
import { HOST_EXPORT } from "../state/exports.js";
import { functionsOf } from "../symbols/positions.js";
import { readModule } from "../wasm/module.js";
import { readSlot } from "../wasm/slot-state.js";
import { isStackOverflow } from "../wasm/stack-overflow.js";
import { overflowedStack } from "./c-stack.js";
import { failedCallIn, frameLocator, programFramesIn } from "./frames.js";
import { isTableTrap, type FailedCall } from "./indirect-calls.js";
import type { LoadedModule } from "./load.js";
import { exitStatusOf } from "./wasi.js";

/** 128 + SIGABRT, as Wasmtime has it. */
export const TRAP_STATUS = 134;

/** What instrumenting adds, in the module or in whamm_core. */
export const ADDED_FUNCTION = /^whamm(:|_core\b)/;

/** A call of JavaScript, as the engine names it. */
interface HostFrame {
  readonly host: string;
}

export interface Trap {
  readonly kind: "trap" | "script" | "exception" | "stack overflow";
  readonly reason: string;
  /** The named functions that were running, innermost first, as the engine calls them. */
  readonly frames: readonly string[];
  /** All of them: each one's position among the module's own functions, and its instruction's offset in the module. */
  readonly places?: readonly ({ readonly position: number; readonly offset?: number } | HostFrame)[];
  readonly failedCall?: FailedCall;
  /** The bytes of the stack in linear memory, if the program had used them up. */
  readonly overflowedStack?: number;
}

export interface Ending {
  readonly status: number;
  readonly trap?: Trap;
}

export const isInstrumented = ({ exports }: WebAssembly.Instance): boolean => HOST_EXPORT.snapshot in exports;

function namesOf({ stack = "" }: Error): string[] {
  return [...stack.matchAll(/^ +at (.+) \(wasm:\/\/.*\)$/gm)]
    .map(([, name]) => name)
    .filter((name) => !ADDED_FUNCTION.test(name));
}

/** Rethrows what is no doing of the module's. */
export function trapOf(thrown: unknown): Trap {
  if (thrown instanceof WhammError) throw thrown;
  // A `WebAssembly.Exception` is no `Error`.
  if (!(thrown instanceof Error)) return { kind: "exception", reason: "uncaught exception", frames: [] };
  return {
    kind: isStackOverflow(thrown) ? "stack overflow" : "trap",
    reason: messageOf(thrown),
    frames: namesOf(thrown),
  };
}

export function endingOf(thrown: unknown, loaded: LoadedModule): Ending {
  const { instance } = loaded;
  const status = exitStatusOf(thrown);
  if (status !== undefined) return { status };
  const cause = trapOf(thrown);
  const { trapReason, exitStatus } = isInstrumented(instance) ? readEnding(instance) : {};
  if (trapReason === undefined && exitStatus !== undefined) return { status: exitStatus };
  const module = readModule(loaded.module.bytes);
  const stack = (thrown instanceof Error && thrown.stack) || "";
  const traced = programFramesIn(stack);
  const running = traced.length > 0 ? traced.flatMap(frameLocator(module, loaded.running)) : [];
  const slot = isTableTrap(cause.reason) ? readSlot(instance.exports) : undefined;
  const codes = running.map(({ code }) => code);
  const trap: Trap = {
    ...cause,
    failedCall: slot && failedCallIn(functionsOf(loaded.running), traced[0], slot),
    places: running.map(({ code, offset }) => ({
      position: code.fid - module.imported.function.length,
      offset,
    })),
    ...(trapReason === undefined
      ? { overflowedStack: overflowedStack(module, instance, codes) }
      : { kind: "script", reason: trapReason }),
  };
  return { status: TRAP_STATUS, trap };
}
