// The calls of preview 1 on a standard stream. Node's WASI serves those that cannot wait, such as `fd_seek`.
import { scatter, sizeOf, transfer } from "../../wasm/wasi/buffers.js";
import { ERRNO, SUCCESS } from "../../wasm/wasi/errors.js";
import type { WasiCalls } from "./guard.js";
import { FD_FLAG, FLAGS_OFFSET } from "./layouts.js";
import { INPUT, type StandardStreams } from "./streams.js";

export function streamCalls(streams: StandardStreams, nodes: WasiCalls, view: () => DataView): WasiCalls {
  /** What the program has asked for. The host's own flag says nothing of that. */
  const flags = [0, 0, 0];
  const read = (buffers: Uint8Array[]): number =>
    scatter(streams.read(sizeOf(buffers), !(flags[INPUT] & FD_FLAG.nonBlocking)), buffers);
  return {
    ...nodes,
    fd_read: (stream, ...args) => (stream === INPUT ? transfer(view(), args, read) : ERRNO.EBADF),
    fd_write: (stream, ...args) =>
      stream === INPUT
        ? ERRNO.EBADF
        : transfer(view(), args, (parts) =>
            streams.write(stream, parts.length === 1 ? parts[0] : Buffer.concat(parts)),
          ),
    // A stream may be a folder, which is not granted.
    fd_readdir: () => ERRNO.EBADF,
    fd_prestat_get: () => ERRNO.EBADF,
    fd_fdstat_set_flags(stream, wanted) {
      flags[stream] = wanted & FD_FLAG.nonBlocking;
      return SUCCESS;
    },
    fd_fdstat_get(stream, result) {
      const errno = nodes.fd_fdstat_get(stream, result);
      if (errno === SUCCESS) view().setUint16(result + FLAGS_OFFSET, flags[stream], true);
      return errno;
    },
  };
}
