// The streams, timers and pollables of WASI 0.2, over plain functions. The shim's own need an event loop or another thread.
import { clocks, io } from "@bytecodealliance/preview2-shim";
import type { ErrorCode } from "../../wasm/wasi/errors.js";
import { codeOf } from "../wasi/failures.js";
import { waitUntil } from "../wasi/waiting.js";

/** The most bytes that one call moves. */
export const CAPACITY = 1 << 20;
const CLOSED = { tag: "closed" };

interface Pollable {
  ready(): boolean;
  /** The milliseconds until a timer is ready. */
  left?(): number;
}

/** Either end of a stream. */
interface End {
  readonly close?: () => void;
}

interface Source extends End {
  /** Waits for a byte, and gives none at the end. */
  readonly read: (length: number) => Uint8Array;
  readonly isReady?: () => boolean;
}

interface Sink extends End {
  /** Gives the number of bytes that it took. */
  readonly write: (bytes: Uint8Array) => number;
}

/** jco tells pollables apart by this number. The shim counts its own from 1, so ours start far above. */
const POLLABLE_ID = Symbol.for("cabiRep");
const [FIRST_POLLABLE, POLLABLES] = [2 ** 28, 2 ** 28];
let pollablesMade = 0;

const failures = new WeakMap<object, ErrorCode>();

/** jco requires instances of the shim's classes, and calls their methods by name. */
export const instanceOf = <Methods extends object>(type: { prototype: object }, methods: Methods): Methods =>
  Object.assign(Object.create(type.prototype), { [Symbol.dispose]() {} }, methods);

/** Why an operation on a stream has failed, given its `error` resource. */
export const failureOf = (error: object): ErrorCode | undefined => failures.get(error);

function withStreamErrors<T>(operation: () => T): T {
  try {
    return operation();
  } catch (thrown) {
    const code = codeOf(thrown);
    if (code === "EPIPE" || code === "EINTR") throw CLOSED;
    const error = instanceOf(io.error.Error, { toDebugString: () => code });
    failures.set(error, code);
    throw { tag: "last-operation-failed", val: error };
  }
}

function poll(list: Pollable[]): Uint32Array {
  const left = (): number => list.reduce((least, each) => Math.min(least, each.left?.() ?? least), Infinity);
  waitUntil(() => list.some((each) => each.ready()), { left });
  return Uint32Array.from([...list.keys()].filter((index) => list[index].ready()));
}

function pollable(ready: () => boolean, left?: () => number): Pollable {
  const block = (): void => void waitUntil(ready, { left });
  const id = FIRST_POLLABLE + (pollablesMade++ % POLLABLES);
  return instanceOf(io.poll.Pollable, { ready, left, block, [POLLABLE_ID]: id });
}

function timer(deadline: bigint): Pollable {
  const left = (): number => Number(deadline - process.hrtime.bigint()) / 1e6;
  return pollable(() => left() <= 0, left);
}

/** By the names of their interfaces. */
export const WAITING_IMPORTS: Record<string, object> = {
  "wasi:io/poll": { Pollable: io.poll.Pollable, poll },
  "wasi:clocks/monotonic-clock": {
    ...clocks.monotonicClock,
    subscribeInstant: timer,
    subscribeDuration: (duration: bigint) => timer(process.hrtime.bigint() + duration),
  },
};

export function inputStream(source: Source): object {
  let isClosed = false;
  const isReady = (): boolean => isClosed || (source.isReady?.() ?? true);
  const blockingRead = (length: bigint): Uint8Array => {
    if (isClosed) throw CLOSED;
    if (length === 0n) return new Uint8Array();
    const bytes = withStreamErrors(() => source.read(Math.min(Number(length), CAPACITY)));
    if ((isClosed = bytes.length === 0)) throw CLOSED;
    return bytes;
  };
  const read = (length: bigint): Uint8Array => blockingRead(isReady() ? length : 0n);
  return instanceOf(io.streams.InputStream, {
    read,
    blockingRead,
    skip: (length: bigint) => BigInt(read(length).length),
    blockingSkip: (length: bigint) => BigInt(blockingRead(length).length),
    subscribe: () => pollable(isReady),
    [Symbol.dispose]: () => source.close?.(),
  });
}

export function outputStream(sink: Sink): object {
  const write = (bytes: Uint8Array): bigint => {
    for (let done = 0; done < bytes.length;) done += withStreamErrors(() => sink.write(bytes.subarray(done)));
    return BigInt(bytes.length);
  };
  const writeZeroes = (length: bigint): bigint => write(new Uint8Array(Number(length)));
  type Input = Record<"read" | "blockingRead", (length: bigint) => Uint8Array>;
  return instanceOf(io.streams.OutputStream, {
    checkWrite: () => BigInt(CAPACITY),
    write,
    blockingWriteAndFlush: write,
    writeZeroes,
    blockingWriteZeroesAndFlush: writeZeroes,
    flush() {},
    blockingFlush() {},
    splice: (input: Input, length: bigint) => write(input.read(length)),
    blockingSplice: (input: Input, length: bigint) => write(input.blockingRead(length)),
    subscribe: () => pollable(() => true),
    [Symbol.dispose]: () => sink.close?.(),
  });
}
