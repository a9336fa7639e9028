// An interrupt can land anywhere, also in the middle of a map that is growing.

const ADDED_FUNCTION = /^ +at (\S+\.)?whamm(:|_core\b)/;
const CORE_FUNCTION = /^ +at (\S+\.)?whamm_core\b/;
const isWasm = (frame: string): boolean => frame.includes("wasm-function[");

/**
 * Whether the code that an evaluation has interrupted leaves the probes' state whole: it is the application's, or waits
 * for the application. With `isPatient` false a script's function will do too, since that may never return.
 */
export function isAtSafePoint(isPatient: boolean): boolean {
  const frames = (new Error().stack ?? "").split("\n");
  const evaluation = frames.findIndex((frame) => /^ +at <anonymous>:\d/.test(frame));
  const interrupted = frames.slice(evaluation + 1);
  const [top] = interrupted;
  if (top === undefined) return true;
  if (!isWasm(top) && !top.includes("Atomics.wait")) return false;
  return !(isPatient ? ADDED_FUNCTION : CORE_FUNCTION).test(interrupted.find(isWasm) ?? "");
}
