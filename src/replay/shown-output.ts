// The recorded output, written again.
import { writeSync } from "node:fs";
import { waitUntil } from "../run/wasi/waiting.js";

/** Waits for a slow reader. False if the reader has gone. */
export function showOutput(descriptor: number, bytes: Uint8Array): boolean {
  let [written, code] = [0, ""];
  const progresses = (): boolean => {
    try {
      written += writeSync(descriptor, bytes, written);
      code = "";
    } catch (error) {
      code = (error as NodeJS.ErrnoException).code ?? "EIO";
    }
    return code !== "EAGAIN";
  };
  while (written < bytes.length && code === "") waitUntil(progresses);
  return code !== "EPIPE";
}
