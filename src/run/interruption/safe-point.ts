// An interrupt can land anywhere, also in the middle of a map that is growing.

/**
 * What was running. The probes' state is whole in the application, and can be read in a function of the script. In the
 * runtime it may be half changed.
 */
export type Running = "application" | "script" | "runtime";

/** The side modules of an engine without multiple memories count too. */
const RUNTIME_FUNCTION = /^ +at (\S+\.)?whamm_(core|memory_\d+)\b/;
const ADDED_FUNCTION = /^ +at (\S+\.)?whamm:/;
const IMPORT_TRAMPOLINE = /^ +at (\S+\.)?whamm:import:/;
const EVALUATION = /^ +at <anonymous>:\d/;

const isWasm = (frame: string): boolean => frame.includes("wasm-function[");
const currentFrames = (): string[] => (new Error().stack ?? "").split("\n");

function runningIn(frames: readonly string[]): Running {
  const wasm = frames.filter(isWasm);
  if (wasm.some((frame) => RUNTIME_FUNCTION.test(frame))) return "runtime";
  const isWithHost = !isWasm(frames[0] ?? "");
  const innermost = wasm.find((frame) => !(isWithHost && IMPORT_TRAMPOLINE.test(frame)));
  return ADDED_FUNCTION.test(innermost ?? "") ? "script" : "application";
}

/** Whom the current call of the host serves. */
export const callerOfHost = (): Running => runningIn(currentFrames());

/** What the current evaluation of the inspector has interrupted. */
export function interrupted(): Running {
  const frames = currentFrames();
  const below = frames.slice(frames.findIndex((frame) => EVALUATION.test(frame)) + 1);
  const [top] = below;
  return top === undefined || isWasm(top) || top.includes("Atomics.wait") ? runningIn(below) : "runtime";
}
