// The calls on the standard streams that the debugger answers itself.
import { buffersOf, bytesAt, ERRNO, fits } from "../../run/wasi/calls.js";

/** The bytes are valid only during the call. */
export type Output = (stream: number, bytes: Uint8Array) => void;

export const INPUT = 0;
/** A character device that can be written to. The C library takes it for a terminal, and writes line by line. */
const TERMINAL = Uint8Array.from({ length: 24 }, (_, at) => ({ 0: 2, 8: 1 << 6 })[at] ?? 0);

function transfer(
  view: DataView,
  [, list, count, result]: readonly number[],
  move: (buffer: Uint8Array) => number,
): number {
  const buffers = buffersOf(view, list, count);
  if (!buffers || !fits(view, [result >>> 0, 4])) return ERRNO.overflow;
  const moved = buffers.reduce((sum, buffer) => sum + move(bytesAt(view, buffer)), 0);
  view.setUint32(result >>> 0, moved, true);
  return ERRNO.success;
}

export class Diversions {
  /** What a run that was given up had read. */
  private input: Uint8Array = new Uint8Array();

  constructor(private readonly output?: Output) {}

  unread(pieces: readonly Uint8Array[]): void {
    this.input = Buffer.concat([...pieces, this.input]);
  }

  private readonly reread = (buffer: Uint8Array): number => {
    const part = this.input.subarray(0, buffer.length);
    buffer.set(part);
    this.input = this.input.subarray(part.length);
    return part.length;
  };

  /** Gives the call's result, or undefined if the system is to make it. */
  serve(name: string, stream: number, args: readonly number[], view: DataView): number | undefined {
    const { output } = this;
    if (stream === INPUT)
      return name === "fd_read" && this.input.length > 0 ? transfer(view, args, this.reread) : undefined;
    if (output && name === "fd_write")
      return transfer(view, args, (buffer) => (output(stream, buffer), buffer.length));
    const place = [args[1] >>> 0, TERMINAL.length] as const;
    if (!output || name !== "fd_fdstat_get" || !fits(view, place)) return undefined;
    bytesAt(view, place).set(TERMINAL);
    return ERRNO.success;
  }
}
