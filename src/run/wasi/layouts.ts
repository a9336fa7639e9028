// The flags and records of preview 1 that describe files.
import type { BigIntStats } from "node:fs";
import { refuse } from "./failures.js";
import type { FolderEntry } from "./folders.js";
import type { OpenFile } from "./open-file.js";
import { timesOf, wallClock, type NewTimes } from "./times.js";

export const FD_FLAG = { append: 1, dataSync: 2, nonBlocking: 4, readSync: 8, sync: 16 } as const;
export const OPEN_FLAG = { create: 1, directory: 2, exclusive: 4, truncate: 8 } as const;
/** In an `fdstat`. */
export const FLAGS_OFFSET = 2;

export const RIGHT = { read: 1n << 1n, write: 1n << 6n } as const;
/** To seek, to truncate on opening, and to resize. */
const NOT_FOR_FOLDERS = (1n << 2n) | (1n << 19n) | (1n << 22n);
const ALL_RIGHTS = (1n << 30n) - 1n;

/** For each type of file, by the top bits of its mode: the number in preview 1, and the name in WASI 0.2. */
const FILE_TYPES: Readonly<Record<number, readonly [number, string]>> = {
  0o01: [0, "fifo"],
  0o02: [2, "character-device"],
  0o04: [3, "directory"],
  0o06: [1, "block-device"],
  0o10: [4, "regular-file"],
  0o12: [7, "symbolic-link"],
  0o14: [6, "socket"],
};

export const typeOf = ({ mode }: BigIntStats): readonly [number, string] =>
  FILE_TYPES[Number(mode) >> 12] ?? [0, "unknown"];

function writeWords(view: DataView, address: number, words: readonly bigint[]): void {
  words.forEach((word, at) => view.setBigUint64(address + 8 * at, word, true));
}

export function writeFilestat(view: DataView, address: number, stats: BigIntStats): void {
  const { dev, ino, nlink, size } = stats;
  writeWords(view, address, [dev, ino, BigInt(typeOf(stats)[0]), nlink, size, ...timesOf(stats)]);
}

/** As under Wasmtime, rights only tell how the file was opened. The C library asks for those that a folder passes on. */
export function writeFdstat(view: DataView, address: number, file: OpenFile, flags: number): void {
  const { read, write } = file.access;
  const lacking = (read ? 0n : RIGHT.read) | (write ? 0n : RIGHT.write);
  const rights = ALL_RIGHTS & ~(file.isFolder ? lacking | NOT_FOR_FOLDERS : lacking);
  const typeAndFlags = BigInt(typeOf(file.stats)[0] | (flags << (8 * FLAGS_OFFSET)));
  writeWords(view, address, [typeAndFlags, rights, file.isFolder ? ALL_RIGHTS : rights]);
}

/** A `dirent` and its name. `next` is the cookie of the entry after it. */
export function direntOf({ name, stats }: FolderEntry, next: number): Buffer {
  const bytes = Buffer.alloc(24 + name.length);
  bytes.writeBigUInt64LE(BigInt(next), 0);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, stats.ino), 8);
  bytes.writeUInt32LE(name.length, 16);
  bytes[20] = typeOf(stats)[0];
  bytes.write(name, 24, "latin1");
  return bytes;
}

/** `flags` has two bits for each time: to set it as given, or to the present. */
export function timesToSet(access: bigint, modification: bigint, flags: number): NewTimes {
  const choose = (given: bigint, bits: number): bigint | undefined =>
    bits === 3 ? refuse("EINVAL") : [undefined, BigInt.asUintN(64, given), wallClock()][bits];
  return [choose(access, flags & 3), choose(modification, (flags >> 2) & 3)];
}
