// What the files of this folder share of WASI preview 1.

export type WasiCalls = Record<string, (...args: number[]) => number>;

export const ERRNO = {
  success: 0,
  again: 6,
  badDescriptor: 8,
  interrupted: 27,
  invalid: 28,
  io: 29,
  overflow: 61,
  pipe: 64,
} as const;

const BY_CODE: Readonly<Record<string, number>> = {
  EAGAIN: ERRNO.again,
  EBADF: ERRNO.badDescriptor,
  ECONNRESET: ERRNO.pipe,
  EDQUOT: 19,
  EFBIG: 22,
  EINVAL: ERRNO.invalid,
  EISDIR: 31,
  ENOSPC: 51,
  EOF: ERRNO.pipe,
  EPIPE: ERRNO.pipe,
};

/** Rethrows what is no error of the system's. */
export function errnoOf(error: unknown): number {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined) throw error;
  return BY_CODE[code ?? ""] ?? ERRNO.io;
}

export type Range = readonly [address: number, length: number];

export const fits = (view: DataView, [address, length]: Range): boolean =>
  address + length <= view.byteLength;

/** The buffers of a list, or nothing if one lies outside the memory. */
export function buffersOf(view: DataView, list: number, count: number): Range[] | undefined {
  const [start, length] = [list >>> 0, count >>> 0];
  if (!fits(view, [start, 8 * length])) return undefined;
  const buffers = Array.from({ length }, (_, at): Range => [
    view.getUint32(start + 8 * at, true),
    view.getUint32(start + 8 * at + 4, true),
  ]);
  return buffers.every((buffer) => fits(view, buffer)) ? buffers : undefined;
}

export const bytesAt = (view: DataView, [address, length]: Range): Uint8Array =>
  new Uint8Array(view.buffer, address, length);
