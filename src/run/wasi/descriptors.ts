// The program's descriptors are not Node's. It may close or replace its standard streams, while ours stay open.
import { ERRNO, type WasiCalls } from "./calls.js";

export const STANDARD_STREAMS = 3;
/** One that Node refuses. */
const CLOSED = 0x7fffffff;

/** Which parameters are descriptors, where that is not the first alone. */
const DESCRIPTOR_PARAMETERS: Readonly<Record<string, readonly number[]>> = {
  path_link: [0, 4],
  path_rename: [0, 3],
  path_symlink: [2],
};
/** Which parameter points to the new descriptor. */
const OPENERS = { path_open: 8, sock_accept: 2 };

export class Descriptors {
  /** Node's, by the program's. */
  private readonly table: (number | undefined)[];

  constructor(folders: number) {
    this.table = Array.from({ length: STANDARD_STREAMS + folders }, (_, descriptor) => descriptor);
  }

  /** Node's descriptor. 0, 1 and 2 are the standard streams. */
  real(descriptor: number): number {
    return this.table[descriptor] ?? CLOSED;
  }

  isOpen(descriptor: number): boolean {
    return this.table[descriptor] !== undefined;
  }

  private add(real: number): number {
    const free = this.table.indexOf(undefined);
    const descriptor = free < 0 ? this.table.length : free;
    this.table[descriptor] = real;
    return descriptor;
  }

  /** Calls that take the program's descriptors, from calls that take Node's. */
  translate(calls: WasiCalls, view: () => DataView): WasiCalls {
    const translated = { ...calls };
    for (const [name, call] of Object.entries(calls)) {
      if (!/^(fd|path|sock)_/.test(name)) continue;
      const positions = DESCRIPTOR_PARAMETERS[name] ?? [0];
      translated[name] = (...args) => {
        for (const position of positions) args[position] = this.real(args[position]);
        return call(...args);
      };
    }
    for (const [name, result] of Object.entries(OPENERS)) {
      const open = translated[name];
      translated[name] = (...args) => {
        const [errno, address] = [open(...args), args[result] >>> 0];
        if (errno === ERRNO.success)
          view().setUint32(address, this.add(view().getUint32(address, true)), true);
        return errno;
      };
    }
    const close = (descriptor: number): number => {
      const real = this.real(descriptor);
      const errno = real < STANDARD_STREAMS ? ERRNO.success : calls.fd_close(real);
      if (errno === ERRNO.success) this.table[descriptor] = undefined;
      return errno;
    };
    const renumber = (from: number, to: number): number => {
      if (!this.isOpen(from) || !this.isOpen(to)) return ERRNO.badDescriptor;
      if (from === to) return ERRNO.success;
      const errno = close(to);
      if (errno === ERRNO.success) [this.table[to], this.table[from]] = [this.table[from], undefined];
      return errno;
    };
    return { ...translated, fd_close: close, fd_renumber: renumber };
  }
}
