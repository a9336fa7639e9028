// An interrupt can land anywhere, also in the middle of a map that is growing.

/** The gates around imports and exports do the application's own calls. */
const ADDED_FUNCTION = /^ +at (\S+\.)?whamm(:(?!import:|export:)|_core\b)/;
const CORE_FUNCTION = /^ +at (\S+\.)?whamm_core\b/;
const isWasm = (frame: string): boolean => frame.includes("wasm-function[");
const currentFrames = (): string[] => (new Error().stack ?? "").split("\n");

/** Whether the running call of the host is the probes' own. */
export const isCalledByProbes = (): boolean => ADDED_FUNCTION.test(currentFrames().find(isWasm) ?? "");

/**
 * Whether the code that an evaluation has interrupted leaves the probes' state whole: it is the application's, or waits
 * for the application. With `isPatient` false a script's function will do too, since that may never return.
 */
export function isAtSafePoint(isPatient: boolean): boolean {
  const frames = currentFrames();
  const evaluation = frames.findIndex((frame) => /^ +at <anonymous>:\d/.test(frame));
  const interrupted = frames.slice(evaluation + 1);
  const [top] = interrupted;
  if (top === undefined) return true;
  if (!isWasm(top) && !top.includes("Atomics.wait")) return false;
  return !(isPatient ? ADDED_FUNCTION : CORE_FUNCTION).test(interrupted.find(isWasm) ?? "");
}
