// `poll_oneoff`, with which programs sleep and wait for input.
import { ERRNO, fits } from "./calls.js";
import type { Descriptors } from "./descriptors.js";
import type { StandardStreams, StreamHooks } from "./streams.js";
import { waitUntil } from "./waiting.js";

const [SUBSCRIPTION_SIZE, EVENT_SIZE] = [48, 32];
const [CLOCK, READ, WRITE] = [0, 1, 2];
const [REAL_TIME, MONOTONIC] = [0, 1];
const IS_ABSOLUTE = 1;

interface Subscription {
  readonly userData: bigint;
  readonly kind: number;
  readonly errno: number;
  readonly isReady: () => boolean;
  readonly deadline?: bigint;
}

/** Node's WASI reads the same monotonic clock. */
const now = (): bigint => process.hrtime.bigint();
const always = (): boolean => true;

function timer(view: DataView, at: number): Omit<Subscription, "userData" | "kind"> {
  const [clock, timeout] = [view.getUint32(at + 16, true), view.getBigUint64(at + 24, true)];
  const isAbsolute = view.getUint16(at + 40, true) & IS_ABSOLUTE;
  if (isAbsolute && clock > MONOTONIC) return { errno: ERRNO.invalid, isReady: always };
  const start = !isAbsolute ? 0n : clock === REAL_TIME ? BigInt(Date.now()) * 1_000_000n : now();
  const deadline = now() + timeout - start;
  return { errno: ERRNO.success, deadline, isReady: () => now() >= deadline };
}

export function pollCall(
  descriptors: Descriptors,
  streams: StandardStreams,
  { view: currentView, onIdle }: StreamHooks,
): (...args: number[]) => number {
  function subscription(view: DataView, at: number): Subscription {
    const common = { userData: view.getBigUint64(at, true), kind: view.getUint8(at + 8) };
    if (common.kind === CLOCK) return { ...common, ...timer(view, at) };
    const descriptor = view.getUint32(at + 16, true);
    const errno = descriptors.isOpen(descriptor) ? ERRNO.success : ERRNO.badDescriptor;
    // Files are always ready, and a write does its own waiting.
    const isInput = common.kind === READ && descriptors.real(descriptor) === 0;
    return { ...common, errno, isReady: isInput ? () => streams.isReadable() : always };
  }

  return (...args) => {
    const view = currentView();
    const [list, events, count, result] = args.map((each) => each >>> 0);
    const ranges = [
      [list, count * SUBSCRIPTION_SIZE],
      [events, count * EVENT_SIZE],
      [result, 4],
    ] as const;
    if (!ranges.every((range) => fits(view, range))) return ERRNO.overflow;
    const all = Array.from({ length: count }, (_, at) => subscription(view, list + at * SUBSCRIPTION_SIZE));
    if (count === 0 || all.some(({ kind }) => kind > WRITE)) return ERRNO.invalid;

    const left = (): number =>
      all.reduce(
        (least, { deadline }) => (deadline ? Math.min(least, Number(deadline - now()) / 1e6) : least),
        Infinity,
      );
    if (!waitUntil(() => all.some(({ isReady }) => isReady()), { left, onIdle })) return ERRNO.interrupted;

    const ready = all.filter(({ isReady }) => isReady());
    ready.forEach(({ userData, kind, errno }, index) => {
      const at = events + index * EVENT_SIZE;
      new Uint8Array(view.buffer, at, EVENT_SIZE).fill(0);
      view.setBigUint64(at, userData, true);
      view.setUint16(at + 8, errno, true);
      view.setUint8(at + 10, kind);
      if (kind !== CLOCK) view.setBigUint64(at + 16, 1n, true);
    });
    view.setUint32(result, ready.length, true);
    return ERRNO.success;
  };
}
