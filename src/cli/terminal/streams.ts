// The command's standard streams, and what it says on them.
import { fstatSync } from "node:fs";
import { WhammError, type Diagnostic } from "../../diagnostics/diagnostic.js";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { renderDiagnostic } from "../../diagnostics/render.js";
import { STDERR, STDOUT, write, writeFully, type Stream } from "../../files/descriptors.js";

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

export function showDiagnostics(diagnostics: readonly Diagnostic[]): void {
  // If this fails, there is nowhere left to say so. The exit status still tells.
  orNothing(() => writeFully(STDERR, diagnostics.map(renderDiagnostic)));
}

export const showDiagnostic = (diagnostic: Diagnostic): void => showDiagnostics([diagnostic]);

export const announceReport = (url: string): void => write(STDERR, `the report is at ${url}\n`);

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
