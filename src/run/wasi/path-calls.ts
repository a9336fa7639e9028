// The calls of preview 1 that take a path.
import { bytesAt, scatter } from "../../wasm/wasi/buffers.js";
import type { Descriptors } from "./descriptors.js";
import { refuse } from "./failures.js";
import type { Call } from "./guard.js";
import * as folders from "./folders.js";
import { FD_FLAG, OPEN_FLAG, RIGHT, timesToSet, writeFilestat } from "./layouts.js";
import { bytesOf, LONGEST_PATH, type RawPath } from "./paths.js";

const FOLLOW_LINKS = 1;

function openOptions(openFlags: number, rights: bigint, flags: number): folders.OpenOptions {
  return {
    create: (openFlags & OPEN_FLAG.create) !== 0,
    directory: (openFlags & OPEN_FLAG.directory) !== 0,
    exclusive: (openFlags & OPEN_FLAG.exclusive) !== 0,
    truncate: (openFlags & OPEN_FLAG.truncate) !== 0,
    read: (rights & RIGHT.read) !== 0n,
    write: (rights & RIGHT.write) !== 0n,
    nonBlocking: (flags & FD_FLAG.nonBlocking) !== 0,
    sync: (flags & (FD_FLAG.sync | FD_FLAG.readSync)) !== 0,
    dataSync: (flags & FD_FLAG.dataSync) !== 0,
  };
}

export function pathCalls(descriptors: Descriptors, view: () => DataView): Record<string, Call> {
  const text = (address: number, length: number): RawPath =>
    length > LONGEST_PATH
      ? refuse("ENAMETOOLONG")
      : Buffer.from(view().buffer, address, length).toString("latin1");
  const at = (number: number, address: number, length: number, lookup = 0): folders.PathAt => {
    const descriptor = descriptors.get(number);
    if (typeof descriptor === "number") refuse("EBADF");
    return { folder: descriptor.file, path: text(address, length), follows: (lookup & FOLLOW_LINKS) !== 0 };
  };
  type Path = [folder: number, address: number, length: number];
  type LookedUp = [folder: number, lookup: number, address: number, length: number];
  return {
    path_open(...args: [...LookedUp, number, bigint, bigint, number, number]) {
      const [folder, lookup, address, length, openFlags, rights, , flags, result] = args;
      const file = folders.open(at(folder, address, length, lookup), openOptions(openFlags, rights, flags));
      view().setUint32(result, descriptors.add({ file, position: 0, flags }), true);
    },
    path_filestat_get: (...[folder, lookup, address, length, result]: number[]) =>
      writeFilestat(view(), result, folders.stat(at(folder, address, length, lookup))),
    path_filestat_set_times: (
      ...[folder, lookup, address, length, ...times]: [...LookedUp, bigint, bigint, number]
    ) => folders.setTimes(at(folder, address, length, lookup), timesToSet(...times)),
    path_readlink(...[folder, address, length, buffer, room, result]: number[]) {
      const target = bytesOf(folders.readLink(at(folder, address, length)));
      view().setUint32(result, scatter(target, [bytesAt(view(), [buffer, room])]), true);
    },
    path_symlink: (address: number, length: number, ...link: Path) =>
      folders.makeSymbolicLink(text(address, length), at(...link)),
    path_link: (folder: number, lookup: number, address: number, length: number, ...link: Path) =>
      folders.makeHardLink(at(folder, address, length, lookup), at(...link)),
    path_rename: (folder: number, address: number, length: number, ...target: Path) =>
      folders.rename(at(folder, address, length), at(...target)),
    path_create_directory: (...path: Path) => folders.makeFolder(at(...path)),
    path_remove_directory: (...path: Path) => folders.removeFolder(at(...path)),
    path_unlink_file: (...path: Path) => folders.removeFile(at(...path)),
  };
}
