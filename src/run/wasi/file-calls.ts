// The calls of preview 1 on an open file or folder. Each takes that in place of its number.
import { bytesAt, scatter, transfer } from "../../wasm/wasi/buffers.js";
import type { FileDescriptor } from "./descriptors.js";
import { refuse } from "./failures.js";
import { list } from "./folders.js";
import { direntOf, FD_FLAG, timesToSet, writeFdstat, writeFilestat } from "./layouts.js";
import { offsetOf, type OpenFile } from "./open-file.js";

/** A call that gives no errno has succeeded. */
export type FileCall = (descriptor: FileDescriptor, ...args: never[]) => number | void;

const [FROM_START, FROM_HERE, FROM_END] = [0, 1, 2];
const LAST_ADVICE = 5;
const CHANGEABLE_FLAGS = FD_FLAG.append | FD_FLAG.nonBlocking;

const notFolder = (file: OpenFile): OpenFile => (file.isFolder ? refuse("EBADF") : file);
const isAppending = ({ flags }: FileDescriptor): boolean => (flags & FD_FLAG.append) !== 0;

function seek(descriptor: FileDescriptor, offset: bigint, whence: number): number {
  const file = notFolder(descriptor.file);
  if (file.stats.isFIFO()) refuse("ESPIPE");
  if (whence > FROM_END) refuse("EINVAL");
  const base = whence === FROM_START ? 0 : whence === FROM_HERE ? descriptor.position : file.size();
  return (descriptor.position = offsetOf(BigInt(base) + offset));
}

function write(descriptor: FileDescriptor, buffers: Uint8Array[]): number {
  const { file, position } = descriptor;
  const count = isAppending(descriptor) ? file.append(buffers) : file.write(buffers, position);
  descriptor.position = isAppending(descriptor) ? file.size() : position + count;
  return count;
}

/** Fills `into` as far as there are entries. The last one may be cut short. */
function readFolder(descriptor: FileDescriptor, into: Uint8Array, cookie: number): number {
  const { file } = descriptor;
  if (!file.isFolder) refuse("EBADF");
  if (cookie === 0 || !descriptor.listing)
    descriptor.listing = [".", ".."].map((name) => ({ name, stats: file.stats })).concat(list(file));
  let used = 0;
  for (let at = cookie; at < descriptor.listing.length && used < into.length; at++)
    used += scatter(direntOf(descriptor.listing[at], at + 1), [into.subarray(used)]);
  return used;
}

export function fileCalls(view: () => DataView): Record<string, FileCall> {
  return {
    fd_read: (descriptor, ...args: number[]) =>
      transfer(view(), args, (buffers) => {
        const count = descriptor.file.read(buffers, descriptor.position);
        descriptor.position += count;
        return count;
      }),
    fd_write: (descriptor, ...args: number[]) =>
      transfer(view(), args, (buffers) => write(descriptor, buffers)),
    fd_pread: ({ file }, iovecs: number, count: number, offset: bigint, result: number) =>
      transfer(view(), [iovecs, count, result], (buffers) => file.read(buffers, offsetOf(offset))),
    fd_pwrite: (descriptor, iovecs: number, count: number, offset: bigint, result: number) =>
      transfer(view(), [iovecs, count, result], (buffers) =>
        isAppending(descriptor)
          ? descriptor.file.append(buffers)
          : descriptor.file.write(buffers, offsetOf(offset)),
      ),
    fd_seek: (descriptor, offset: bigint, whence: number, result: number) =>
      view().setBigUint64(result, BigInt(seek(descriptor, offset, whence)), true),
    fd_tell: (descriptor, result: number) =>
      view().setBigUint64(result, BigInt(seek(descriptor, 0n, FROM_HERE)), true),
    fd_readdir(descriptor, address: number, length: number, cookie: bigint, result: number) {
      const used = readFolder(descriptor, bytesAt(view(), [address, length]), offsetOf(cookie));
      view().setUint32(result, used, true);
    },

    fd_fdstat_get: ({ file, flags }, result: number) => writeFdstat(view(), result, file, flags),
    fd_fdstat_set_flags(descriptor, flags: number) {
      notFolder(descriptor.file);
      if (flags & ~CHANGEABLE_FLAGS & ~descriptor.flags) refuse("EINVAL");
      descriptor.flags = (descriptor.flags & ~CHANGEABLE_FLAGS) | flags;
    },
    fd_fdstat_set_rights: () => refuse("ENOTSUP"),
    fd_filestat_get: ({ file }, result: number) => writeFilestat(view(), result, file.stat()),
    fd_filestat_set_size: ({ file }, size: bigint) => file.resize(size),
    fd_filestat_set_times: ({ file }, access: bigint, modification: bigint, flags: number) =>
      file.setTimes(timesToSet(access, modification, flags)),
    fd_allocate({ file }, offset: bigint, length: bigint) {
      if (offsetOf(offset) + offsetOf(length) > notFolder(file).size()) file.resize(offset + length);
    },
    fd_advise({ file }, _offset: bigint, _length: bigint, advice: number) {
      notFolder(file);
      if (advice > LAST_ADVICE) refuse("EINVAL");
    },
    fd_sync: ({ file }) => file.sync(),
    fd_datasync: ({ file }) => file.syncData(),

    fd_prestat_get({ grantedAs = refuse("EBADF") }, result: number) {
      view().setUint32(result, 0, true);
      view().setUint32(result + 4, Buffer.byteLength(grantedAs), true);
    },
    fd_prestat_dir_name({ grantedAs = refuse("ENOTDIR") }, address: number, length: number) {
      if (Buffer.byteLength(grantedAs) > length) refuse("ENAMETOOLONG");
      bytesAt(view(), [address, length]).set(Buffer.from(grantedAs));
    },
  };
}
