// The WASI that probes and their libraries get: output, clocks and random bytes. The program's own is left alone.
import { sizeOf, transfer } from "../../wasm/wasi/buffers.js";
import { ERRNO, offlineErrno, SUCCESS } from "../../wasm/wasi/errors.js";

const REAL_TIME = 0;
const MOST_RANDOM_BYTES = 65_536;
const { now } = Date;

export interface Services {
  print(stream: 1 | 2, bytes: Uint8Array): void;
  nanoseconds(): bigint;
  exit(status: number): void;
}

type Call = (...args: never[]) => number | void;

export function systemImports(
  memoryOf: () => WebAssembly.Memory,
  services: Services,
): WebAssembly.ModuleImports {
  let last: DataView | undefined;
  /** Cached, since asking a memory for its buffer is slow. Once the memory has grown, the old buffer has no bytes. */
  const view = (): DataView => (last?.buffer.byteLength ? last : (last = new DataView(memoryOf().buffer)));
  const bytesAt = (address: number, length: number): Uint8Array =>
    new Uint8Array(view().buffer, address >>> 0, length >>> 0);
  const nothing = (count: number, size: number): number => {
    for (const address of [count, size]) bytesAt(address, 4).fill(0);
    return SUCCESS;
  };

  const calls: Record<string, Call> = {
    fd_write(stream: number, ...args: number[]) {
      if (stream !== 1 && stream !== 2) return ERRNO.EBADF;
      return transfer(view(), args, (buffers) => {
        for (const bytes of buffers) services.print(stream, bytes);
        return sizeOf(buffers);
      });
    },
    clock_time_get(clock: number, _: bigint, result: number) {
      const time = clock === REAL_TIME ? BigInt(now()) * 1_000_000n : services.nanoseconds();
      view().setBigUint64(result >>> 0, time, true);
      return SUCCESS;
    },
    random_get(address: number, length: number) {
      for (let at = 0; at < length; at += MOST_RANDOM_BYTES) {
        const size = Math.min(MOST_RANDOM_BYTES, length - at);
        bytesAt(address + at, size).set(crypto.getRandomValues(new Uint8Array(size)));
      }
      return SUCCESS;
    },
    args_sizes_get: nothing,
    environ_sizes_get: nothing,
    proc_exit: (status: number) => services.exit(status),
  };
  return new Proxy(calls, { get: (_, name: string) => calls[name] ?? (() => offlineErrno(name)) });
}
