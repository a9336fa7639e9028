// The lists of buffers (iovecs) that WASI's calls read and write.
import { ERRNO, SUCCESS } from "./errors.js";

export type Range = readonly [address: number, length: number];

export const IOVEC_SIZE = 8;

export const fits = (view: DataView, [address, length]: Range): boolean =>
  address + length <= view.byteLength;

export const bytesAt = (view: DataView, [address, length]: Range): Uint8Array =>
  new Uint8Array(view.buffer, address, length);

/** The buffers of a list, or nothing if one lies outside the memory. */
export function buffersOf(view: DataView, list: number, count: number): Range[] | undefined {
  const [start, size] = [list >>> 0, IOVEC_SIZE * (count >>> 0)];
  if (!fits(view, [start, size])) return undefined;
  const buffers: Range[] = [];
  for (let at = start; at < start + size; at += IOVEC_SIZE) {
    const buffer: Range = [view.getUint32(at, true), view.getUint32(at + 4, true)];
    if (!fits(view, buffer)) return undefined;
    buffers.push(buffer);
  }
  return buffers;
}

export const sizeOf = (buffers: readonly Uint8Array[]): number =>
  buffers.reduce((size, { length }) => size + length, 0);

/** Fills the buffers in order, and gives the number of bytes that found room. */
export function scatter(bytes: Uint8Array, buffers: readonly Uint8Array[]): number {
  let done = 0;
  for (const buffer of buffers) {
    const part = bytes.subarray(done, done + buffer.length);
    buffer.set(part);
    done += part.length;
  }
  return done;
}

/** Serves a call such as `fd_read` or `fd_write`, and gives its errno. `move` gives the number of bytes that it moved. */
export function transfer(
  view: DataView,
  [list, count, result]: readonly number[],
  move: (buffers: Uint8Array[]) => number,
): number {
  const buffers = buffersOf(view, list, count);
  if (!buffers || !fits(view, [result >>> 0, 4])) return ERRNO.EOVERFLOW;
  view.setUint32(result >>> 0, move(buffers.map((buffer) => bytesAt(view, buffer))), true);
  return SUCCESS;
}
