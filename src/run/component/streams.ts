// The standard streams in WASI 0.2. The shim's own go through Node's streams, which a busy worker never drains.
import { isatty } from "node:tty";
import * as shim from "@bytecodealliance/preview2-shim";
import { exit } from "../wasi.js";
import { ERRNO, type WasiCalls } from "../wasi/calls.js";
import { StandardStreams } from "../wasi/streams.js";
import { waitUntil } from "../wasi/waiting.js";

const [INPUT, OUTPUT, ERROR] = [0, 1, 2];
/** A list of one buffer, the count that a call gives, and the buffer. */
const [LIST, COUNT, BUFFER] = [0, 8, 16];
const CAPACITY = 1 << 16;
const CLOSED = { tag: "closed" };
/** 128 + SIGPIPE */
const CLOSED_PIPE_STATUS = 141;

interface Pollable {
  ready(): boolean;
  block(): void;
}

/** jco requires instances of the shim's classes, and calls their methods by name. */
const instanceOf = <Methods extends object>(type: { prototype: object }, methods: Methods): Methods =>
  Object.assign(Object.create(type.prototype), { [Symbol.dispose]() {} }, methods);

export class ComponentStreams {
  private readonly scratch = new Uint8Array(BUFFER + CAPACITY);
  private readonly view = new DataView(this.scratch.buffer);
  private readonly streams: StandardStreams;
  private readonly calls: WasiCalls;
  private readonly ownPollables = new WeakSet<Pollable>();
  private isCutOff = false;

  constructor() {
    const onClosedPipe = (): void => {
      // Only once, so that the probes can still finish.
      if (this.isCutOff) return;
      this.isCutOff = true;
      exit(CLOSED_PIPE_STATUS);
    };
    this.streams = new StandardStreams([INPUT, OUTPUT, ERROR], { view: () => this.view, onClosedPipe });
    this.calls = this.streams.serve({});
    this.view.setUint32(LIST, BUFFER, true);
  }

  /** Gives the count, which is 0 after an error. */
  private transfer(call: "fd_read" | "fd_write", descriptor: number, length: number): number {
    this.view.setUint32(LIST + 4, length, true);
    return this.calls[call](descriptor, LIST, 1, COUNT) === ERRNO.success
      ? this.view.getUint32(COUNT, true)
      : 0;
  }

  /** False if the stream is closed. */
  write(descriptor: number, bytes: Uint8Array): boolean {
    for (let done = 0; done < bytes.length; done += CAPACITY) {
      const part = bytes.subarray(done, done + CAPACITY);
      this.scratch.set(part, BUFFER);
      if (this.transfer("fd_write", descriptor, part.length) < part.length) return false;
    }
    return true;
  }

  private read(length: bigint): Uint8Array {
    const count = length > 0n ? this.transfer("fd_read", INPUT, Math.min(Number(length), CAPACITY)) : 0;
    if (count === 0 && length > 0n) throw CLOSED;
    return this.scratch.slice(BUFFER, BUFFER + count);
  }

  private pollable(ready: () => boolean): Pollable {
    const pollable = instanceOf(shim.io.poll.Pollable, { ready, block: () => void waitUntil(ready) });
    this.ownPollables.add(pollable);
    return pollable;
  }

  private input(): object {
    const isReadable = (): boolean => this.streams.isReadable();
    const read = (length: bigint): Uint8Array => this.read(isReadable() ? length : 0n);
    return instanceOf(shim.io.streams.InputStream, {
      read,
      blockingRead: (length: bigint) => this.read(length),
      skip: (length: bigint) => BigInt(read(length).length),
      blockingSkip: (length: bigint) => BigInt(this.read(length).length),
      subscribe: () => this.pollable(isReadable),
    });
  }

  private output(descriptor: number): object {
    const write = (bytes: Uint8Array): bigint => {
      if (!this.write(descriptor, bytes)) throw CLOSED;
      return BigInt(bytes.length);
    };
    const writeZeroes = (length: bigint): bigint => write(new Uint8Array(Number(length)));
    type Source = Record<"read" | "blockingRead", (length: bigint) => Uint8Array>;
    return instanceOf(shim.io.streams.OutputStream, {
      checkWrite: () => BigInt(CAPACITY),
      write,
      blockingWriteAndFlush: write,
      writeZeroes,
      blockingWriteZeroesAndFlush: writeZeroes,
      flush() {},
      blockingFlush() {},
      splice: (source: Source, length: bigint) => write(source.read(length)),
      blockingSplice: (source: Source, length: bigint) => write(source.blockingRead(length)),
      subscribe: () => this.pollable(() => true),
    });
  }

  private poll(list: Pollable[]): Uint32Array {
    if (!list.some((each) => this.ownPollables.has(each))) return shim.io.poll.poll(list);
    waitUntil(() => list.some((each) => each.ready()));
    return Uint32Array.from([...list.keys()].filter((index) => list[index].ready()));
  }

  /** By the names of their interfaces. */
  get imports(): Record<string, object> {
    const { TerminalInput } = shim.cli.terminalInput;
    const { TerminalOutput } = shim.cli.terminalOutput;
    const terminal = (descriptor: number) => (): object | undefined =>
      isatty(descriptor) ? instanceOf(descriptor === INPUT ? TerminalInput : TerminalOutput, {}) : undefined;
    return {
      "wasi:cli/stdin": { getStdin: () => this.input() },
      "wasi:cli/stdout": { getStdout: () => this.output(OUTPUT) },
      "wasi:cli/stderr": { getStderr: () => this.output(ERROR) },
      "wasi:cli/terminal-stdin": { getTerminalStdin: terminal(INPUT) },
      "wasi:cli/terminal-stdout": { getTerminalStdout: terminal(OUTPUT) },
      "wasi:cli/terminal-stderr": { getTerminalStderr: terminal(ERROR) },
      "wasi:io/poll": { Pollable: shim.io.poll.Pollable, poll: (list: Pollable[]) => this.poll(list) },
    };
  }
}
