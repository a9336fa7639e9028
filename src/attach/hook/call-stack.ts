// What is running on this thread, as far as a stack trace tells.

const WASM_FRAME = /wasm-function\[(\d*)|\[wasm code\]/;

/** One line for each frame, innermost first, even if the program has changed how stack traces are made. */
export function stackFrames(limit = Infinity): string[] {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const configure = (settings: object): void =>
    Object.entries(settings).forEach(([name, value]) => Reflect.set(Error, name, value));
  configure({
    stackTraceLimit: limit,
    prepareStackTrace: (_: Error, frames: unknown[]) => frames.join("\n"),
  });
  try {
    return String(new Error().stack).split("\n");
  } finally {
    configure({ stackTraceLimit, prepareStackTrace });
  }
}

/** The frames of scripts, apart from those in the hook's own files. */
export const callersOutside = (hookFiles: string, limit: number): string[] =>
  stackFrames(limit).filter((frame) => !frame.includes(hookFiles) && /:\d+:\d+\)?$/.test(frame));

/** The indices of the Wasm functions on the stack, innermost first. */
export function wasmFrames(): number[] {
  return stackFrames().flatMap((frame) => {
    const found = WASM_FRAME.exec(frame);
    return found ? [parseInt(found[1])] : [];
  });
}
