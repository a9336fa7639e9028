// The standard streams. Unlike Node's WASI, these write all that they are given, and wait without blocking.
import { fstatSync, readSync, writeSync } from "node:fs";
import type { ErrorCode } from "../../wasm/wasi/errors.js";
import { exit } from "./exit.js";
import { codeOf, refuse } from "./failures.js";
import { waitUntil } from "./waiting.js";

export const [INPUT, OUTPUT, ERROR] = [0, 1, 2];
/** 128 + SIGPIPE */
const CLOSED_PIPE_STATUS = 141;
const [LONGEST_READ, LONGEST_WRITE] = [2 ** 24, 2 ** 30];

/** File descriptors of the host, in place of the standard streams. */
export interface HostStreams {
  readonly stdin?: number;
  readonly stdout?: number;
  readonly stderr?: number;
}

/** Writes to a descriptor of the host, and waits for a slow reader. Only a failure ends it early. */
export function writeAll(
  host: number,
  bytes: Uint8Array,
  onIdle?: () => void,
): { written: number; failure?: ErrorCode } {
  let written = 0;
  let failure: ErrorCode | undefined;
  const progresses = (): boolean => {
    try {
      written += writeSync(host, bytes, written, Math.min(bytes.length - written, LONGEST_WRITE));
      failure = undefined;
    } catch (error) {
      failure = codeOf(error);
    }
    return failure !== "EAGAIN";
  };
  while (written < bytes.length && !failure) {
    // A writer would try again after `EINTR`.
    if (!waitUntil(progresses, { onIdle })) failure = "EIO";
  }
  return { written, failure };
}

export class StandardStreams {
  /** The byte that a poll had to read, to learn that there is one. Empty at the end of the input. */
  private ahead?: Uint8Array;
  private isInputFile?: boolean;
  private isCutOff = false;
  /** The system's descriptors of the three. */
  readonly hosts: readonly number[];

  /** `onIdle` is called during long waits. */
  constructor(
    { stdin = INPUT, stdout = OUTPUT, stderr = ERROR }: HostStreams,
    private readonly onIdle?: () => void,
  ) {
    this.hosts = [stdin, stdout, stderr];
  }

  /** Nothing if no byte has come yet, and empty at the end of the input. */
  private tryToRead(length: number): Uint8Array | undefined {
    const into = Buffer.allocUnsafe(Math.min(length, LONGEST_READ));
    try {
      return into.subarray(0, readSync(this.hosts[INPUT], into, 0, into.length, null));
    } catch (error) {
      if (codeOf(error) === "EAGAIN") return undefined;
      if (codeOf(error) === "EPIPE") return into.subarray(0, 0);
      throw error;
    }
  }

  /** Whether a read would return at once. A file is not read ahead, as that would move its position. */
  isReadable(): boolean {
    try {
      this.isInputFile ??= fstatSync(this.hosts[INPUT]).isFile();
      return this.isInputFile || (this.ahead ??= this.tryToRead(1)) !== undefined;
    } catch (error) {
      // The read will fail at once.
      return Boolean(codeOf(error));
    }
  }

  /** At most `length` bytes, and none at the end of the input. */
  read(length: number, mayWait = true): Uint8Array {
    if (length === 0) return new Uint8Array();
    const { ahead } = this;
    this.ahead = undefined;
    if (ahead?.length === 0) return ahead;
    if (ahead) return Buffer.concat([ahead, this.tryToRead(length - 1) ?? new Uint8Array()]);
    let bytes: Uint8Array | undefined;
    waitUntil(() => (bytes = this.tryToRead(length)) !== undefined || !mayWait, { onIdle: this.onIdle });
    return bytes ?? refuse(mayWait ? "EINTR" : "EAGAIN");
  }

  /** Gives the number of bytes written. A closed pipe ends the program, but only once, so that the probes can finish. */
  write(stream: number, bytes: Uint8Array): number {
    const { written, failure } = writeAll(this.hosts[stream], bytes, this.onIdle);
    if (failure === "EPIPE" && !this.isCutOff) {
      this.isCutOff = true;
      exit(CLOSED_PIPE_STATUS);
    }
    return failure && written === 0 ? refuse(failure) : written;
  }
}
