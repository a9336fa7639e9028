// Standard output and error. Writes are synchronous, so they keep their order with those of a running program.
import { fstatSync, writeSync } from "node:fs";
import { fail, WhammError, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { renderDiagnostic } from "../../diagnostics/render.js";
import { codeOf, reasonOf } from "../files/system-error.js";

export const STDOUT = 1;
export const STDERR = 2;
export type Stream = typeof STDOUT | typeof STDERR;
export type Content = string | Uint8Array | Iterable<string>;

const CHUNK_LENGTH = 64 * 1024;

const nodeStream = (stream: Stream): NodeJS.WriteStream =>
  stream === STDOUT ? process.stdout : process.stderr;

export const isTerminal = (stream: Stream): boolean =>
  // Setting up Node's own stream takes milliseconds, so a file or a pipe is ruled out first.
  fstatSync(stream).isCharacterDevice() && nodeStream(stream).isTTY === true;
export const terminalWidth = (stream: Stream): number | undefined =>
  (isTerminal(stream) && nodeStream(stream).columns) || undefined;

/** Node makes a pipe non-blocking. A WASI program would then lose what a slow reader cannot take at once. */
export function makeStreamsBlocking(): void {
  for (const stream of [process.stdout, process.stderr]) {
    (stream as { _handle?: { setBlocking?: (blocking: boolean) => void } })._handle?.setBlocking?.(true);
  }
}

function* chunksOf(content: Content): Iterable<Uint8Array> {
  if (content instanceof Uint8Array) return yield content;
  let chunk = "";
  for (const piece of typeof content === "string" ? [content] : content) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield Buffer.from(chunk);
    chunk = "";
  }
  yield Buffer.from(chunk);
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
export function write(stream: Stream, content: Content): void {
  try {
    writeFully(stream, content);
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    if (["EPIPE", "ECONNRESET", "EOF"].includes(code)) return;
    fail(`cannot write to standard ${stream === STDOUT ? "output" : "error"}: ${reasonOf(error)}`);
  }
}

export function showDiagnostics(diagnostics: readonly Diagnostic[]): void {
  try {
    writeFully(STDERR, diagnostics.map(renderDiagnostic));
  } catch {
    // There is nowhere left to say so. The exit status still tells.
  }
}

export function warn(message: string, hint?: string): void {
  showDiagnostics([{ severity: "warning", message, hint }]);
}

/** Shows the error and goes on, since the rest of a run's results must not be lost with it. */
export async function succeeds(action: () => unknown): Promise<boolean> {
  try {
    await action();
    return true;
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    showDiagnostics(error.diagnostics);
    return false;
  }
}

/** Node makes a pipe or a terminal non-blocking as it sets up its stream. A program that waits there can then be stopped. */
export function makeInputNonBlocking(): void {
  const stats = fstatSync(0);
  if (!stats.isFile() && !stats.isDirectory()) void process.stdin;
}
