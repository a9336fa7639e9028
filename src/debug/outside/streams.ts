// The calls on the standard streams that the debugger answers itself.
import { INPUT } from "../../run/wasi/streams.js";
import { bytesAt, fits, scatter, sizeOf, transfer } from "../../wasm/wasi/buffers.js";
import { SUCCESS } from "../../wasm/wasi/errors.js";

/** The bytes are valid only during the call. */
export type Output = (stream: number, bytes: Uint8Array) => void;

/** A character device that can be written to. The C library takes it for a terminal, and writes line by line. */
const TERMINAL = Uint8Array.from({ length: 24 }, (_, at) => ({ 0: 2, 8: 1 << 6 })[at] ?? 0);

export class Diversions {
  /** What a run that was given up had read. */
  private input: Uint8Array = new Uint8Array();

  constructor(private readonly output?: Output) {}

  unread(pieces: readonly Uint8Array[]): void {
    this.input = Buffer.concat([...pieces, this.input]);
  }

  private readonly reread = (buffers: Uint8Array[]): number => {
    const count = scatter(this.input, buffers);
    this.input = this.input.subarray(count);
    return count;
  };

  /** Gives the call's result, or undefined if the system is to make it. */
  serve(name: string, stream: number, args: readonly number[], view: DataView): number | undefined {
    const { output } = this;
    if (stream === INPUT)
      return name === "fd_read" && this.input.length > 0
        ? transfer(view, args.slice(1), this.reread)
        : undefined;
    if (output && name === "fd_write")
      return transfer(view, args.slice(1), (buffers) => {
        for (const bytes of buffers) output(stream, bytes);
        return sizeOf(buffers);
      });
    const place = [args[1] >>> 0, TERMINAL.length] as const;
    if (!output || name !== "fd_fdstat_get" || !fits(view, place)) return undefined;
    bytesAt(view, place).set(TERMINAL);
    return SUCCESS;
  }
}
