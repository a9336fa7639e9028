// The standard streams. Unlike Node's WASI, these write all that they are given, and wait without blocking.
import { readSync, writeSync } from "node:fs";
import { buffersOf, bytesAt, ERRNO, errnoOf, fits, type Range, type WasiCalls } from "./calls.js";
import { STANDARD_STREAMS } from "./descriptors.js";
import { waitUntil } from "./waiting.js";

const NON_BLOCKING = 4;
const FLAGS_OFFSET = 2;

export interface StreamHooks {
  readonly view: () => DataView;
  /** The reader of standard output or error has gone. */
  readonly onClosedPipe: () => void;
  readonly onIdle?: () => void;
}

export class StandardStreams {
  /** What the program has asked for. The host's own flag says nothing of that. */
  private readonly nonBlocking = new Set<number>();
  /** The byte that a poll had to read, to learn that there is one. Empty at the end of the input. */
  private ahead?: Uint8Array;

  /** `hosts` are the system's descriptors of the three. */
  constructor(
    private readonly hosts: readonly number[],
    private readonly hooks: StreamHooks,
  ) {}

  /** The count, or a negated errno. */
  private tryToRead(into: Uint8Array): number {
    try {
      return readSync(this.hosts[0], into, 0, into.length, null);
    } catch (error) {
      // Windows tells the end of a pipe this way.
      return (error as NodeJS.ErrnoException).code === "EOF" ? 0 : -errnoOf(error);
    }
  }

  /** Whether a read would return at once. */
  isReadable(): boolean {
    if (this.ahead) return true;
    const byte = new Uint8Array(1);
    const count = this.tryToRead(byte);
    if (count >= 0) this.ahead = byte.subarray(0, count);
    return count !== -ERRNO.again;
  }

  private readInto(into: Uint8Array): number {
    const { ahead } = this;
    if (ahead) {
      this.ahead = undefined;
      into.set(ahead);
      return ahead.length && 1 + Math.max(0, this.tryToRead(into.subarray(1)));
    }
    let count = 0;
    const isDone = (): boolean => (count = this.tryToRead(into)) !== -ERRNO.again || this.nonBlocking.has(0);
    return waitUntil(isDone, this.hooks) ? count : -ERRNO.interrupted;
  }

  private read(buffers: readonly Range[]): number {
    const into = Buffer.allocUnsafe(Math.min(2 ** 24, sizeOf(buffers)));
    const count = into.length && this.readInto(into);
    let done = 0;
    for (const buffer of buffers) {
      const part = into.subarray(done, Math.max(done, Math.min(count, done + buffer[1])));
      bytesAt(this.hooks.view(), buffer).set(part);
      done += part.length;
    }
    return count;
  }

  private write(stream: number, buffers: readonly Range[]): number {
    const parts = buffers.map((buffer) => bytesAt(this.hooks.view(), buffer));
    const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    let [written, errno] = [0, 0];
    const progresses = (): boolean => {
      try {
        written += writeSync(this.hosts[stream], bytes, written, Math.min(bytes.length - written, 2 ** 30));
        errno = ERRNO.success;
      } catch (error) {
        errno = errnoOf(error);
      }
      return errno !== ERRNO.again;
    };
    while (written < bytes.length && errno === ERRNO.success) {
      // A writer would try again after `interrupted`.
      if (!waitUntil(progresses, this.hooks)) errno = ERRNO.io;
    }
    if (errno === ERRNO.pipe) this.hooks.onClosedPipe();
    return written || -errno;
  }

  private transfer(list: number, count: number, result: number, move: (buffers: Range[]) => number): number {
    const view = this.hooks.view();
    const buffers = buffersOf(view, list, count);
    if (!buffers || !fits(view, [result >>> 0, 4])) return ERRNO.overflow;
    const moved = move(buffers);
    if (moved < 0) return -moved;
    view.setUint32(result >>> 0, moved, true);
    return ERRNO.success;
  }

  /** Node's calls, with these in place for the standard streams. */
  serve(calls: WasiCalls): WasiCalls {
    const isOutput = (descriptor: number): boolean => descriptor === 1 || descriptor === 2;
    return {
      ...calls,
      fd_read: (descriptor, list, count, result) =>
        descriptor === 0
          ? this.transfer(list, count, result, (buffers) => this.read(buffers))
          : calls.fd_read(descriptor, list, count, result),
      fd_write: (descriptor, list, count, result) =>
        isOutput(descriptor)
          ? this.transfer(list, count, result, (buffers) => this.write(descriptor, buffers))
          : calls.fd_write(descriptor, list, count, result),
      fd_fdstat_set_flags: (descriptor, flags) => {
        if (descriptor >= STANDARD_STREAMS) return calls.fd_fdstat_set_flags(descriptor, flags);
        this.nonBlocking[flags & NON_BLOCKING ? "add" : "delete"](descriptor);
        return ERRNO.success;
      },
      fd_fdstat_get: (descriptor, result) => {
        const errno = calls.fd_fdstat_get(descriptor, result);
        if (errno === ERRNO.success && descriptor < STANDARD_STREAMS) {
          const flags = this.nonBlocking.has(descriptor) ? NON_BLOCKING : 0;
          this.hooks.view().setUint16((result >>> 0) + FLAGS_OFFSET, flags, true);
        }
        return errno;
      },
    };
  }
}

const sizeOf = (buffers: readonly Range[]): number => buffers.reduce((size, [, length]) => size + length, 0);
