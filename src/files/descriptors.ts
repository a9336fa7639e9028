// Writes to open files and streams. They are synchronous, so they keep their order with those of a running program.
import { writeSync } from "node:fs";
import { fail } from "../diagnostics/diagnostic.js";
import { inChunks } from "./chunks.js";
import { codeOf, reasonOf } from "./system-error.js";

export const STDOUT = 1;
export const STDERR = 2;
export type Stream = typeof STDOUT | typeof STDERR;
export type Content = string | Uint8Array | Iterable<string>;

export function* chunksOf(content: Content): Iterable<Uint8Array> {
  if (content instanceof Uint8Array) return yield content;
  for (const chunk of inChunks(typeof content === "string" ? [content] : content)) yield Buffer.from(chunk);
}

/** Writes it all, or throws the system's error. */
export function writeFully(descriptor: number, content: Content): void {
  for (const chunk of chunksOf(content)) {
    for (let written = 0; written < chunk.length;) {
      try {
        written += writeSync(descriptor, chunk, written);
      } catch (error) {
        if (codeOf(error) !== "EAGAIN") throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  }
}

/** A reader that has gone, as `head` does, is no error. */
export function write(stream: number, content: Content): void {
  try {
    writeFully(stream, content);
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    if (["EPIPE", "ECONNRESET", "EOF"].includes(code)) return;
    fail(`cannot write to standard ${stream === STDERR ? "error" : "output"}: ${reasonOf(error)}`);
  }
}
