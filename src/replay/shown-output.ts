// The recorded output, written again.
import { writeAll } from "../run/wasi/streams.js";

/** Waits for a slow reader. False if the reader has gone. */
export const showOutput = (descriptor: number, bytes: Uint8Array): boolean =>
  writeAll(descriptor, bytes).failure !== "EPIPE";
