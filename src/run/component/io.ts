// The streams and pollables of `wasi:io`, over plain functions. The shim's own need an event loop or another thread.
import { io } from "@bytecodealliance/preview2-shim";
import type { ErrorCode } from "../../wasm/wasi/errors.js";
import { codeOf } from "../wasi/failures.js";
import { waitUntil } from "../wasi/waiting.js";

/** The most bytes that one call moves. */
export const CAPACITY = 1 << 20;
const CLOSED = { tag: "closed" };

interface Pollable {
  ready(): boolean;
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

const ownPollables = new WeakSet<Pollable>();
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

function pollable(ready: () => boolean): Pollable {
  const made = instanceOf(io.poll.Pollable, { ready, block: () => void waitUntil(ready) });
  ownPollables.add(made);
  return made;
}

export function poll(list: Pollable[]): Uint32Array {
  if (!list.some((each) => ownPollables.has(each))) return io.poll.poll(list as never);
  waitUntil(() => list.some((each) => each.ready()));
  return Uint32Array.from([...list.keys()].filter((index) => list[index].ready()));
}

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
