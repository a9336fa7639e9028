// `poll_oneoff`, with which programs sleep and wait for input.
import { ERRNO, SUCCESS } from "../../wasm/wasi/errors.js";
import type { Descriptors } from "./descriptors.js";
import { INPUT, type StandardStreams } from "./streams.js";
import { wallClock } from "./times.js";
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

function timer(view: DataView, at: number, callStart: bigint): Omit<Subscription, "userData" | "kind"> {
  const [clock, timeout] = [view.getUint32(at + 16, true), view.getBigUint64(at + 24, true)];
  const isAbsolute = view.getUint16(at + 40, true) & IS_ABSOLUTE;
  if (isAbsolute && clock > MONOTONIC) return { errno: ERRNO.EINVAL, isReady: always };
  const deadline = timeout + (!isAbsolute ? callStart : clock === REAL_TIME ? now() - wallClock() : 0n);
  return { errno: SUCCESS, deadline, isReady: () => now() >= deadline };
}

export function pollCall(
  descriptors: Descriptors,
  streams: StandardStreams,
  currentView: () => DataView,
  onIdle?: () => void,
  callStart = now,
): (...args: number[]) => number {
  function subscription(view: DataView, at: number): Subscription {
    const common = { userData: view.getBigUint64(at, true), kind: view.getUint8(at + 8) };
    if (common.kind === CLOCK) return { ...common, ...timer(view, at, callStart()) };
    const descriptor = descriptors.find(view.getUint32(at + 16, true));
    const errno = descriptor === undefined ? ERRNO.EBADF : SUCCESS;
    // Files are always ready, and a write does its own waiting.
    const isInput = common.kind === READ && descriptor === INPUT;
    return { ...common, errno, isReady: isInput ? () => streams.isReadable() : always };
  }

  return (list, events, count, result) => {
    const view = currentView();
    const all = Array.from({ length: count }, (_, at) => subscription(view, list + at * SUBSCRIPTION_SIZE));
    if (count === 0 || all.some(({ kind }) => kind > WRITE)) return ERRNO.EINVAL;

    const left = (): number =>
      all.reduce(
        (least, { deadline }) => (deadline ? Math.min(least, Number(deadline - now()) / 1e6) : least),
        Infinity,
      );
    if (!waitUntil(() => all.some(({ isReady }) => isReady()), { left, onIdle })) return ERRNO.EINTR;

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
    return SUCCESS;
  };
}
