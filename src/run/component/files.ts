// `wasi:filesystem`, over the same files and folders as preview 1.
import { isUtf8 } from "node:buffer";
import type { BigIntStats } from "node:fs";
import { ERRORS } from "../../wasm/wasi/errors.js";
import { codeOf, refuse } from "../wasi/failures.js";
import * as folders from "../wasi/folders.js";
import { typeOf } from "../wasi/layouts.js";
import { isSameFile, offsetOf, type OpenFile } from "../wasi/open-file.js";
import { bytesOf, rawPath, type RawPath } from "../wasi/paths.js";
import { SECOND, timesOf, wallClock } from "../wasi/times.js";
import { CAPACITY, failureOf, inputStream, outputStream } from "./io.js";

type Flags = Readonly<Record<string, boolean | undefined>>;
type NewTime =
  { tag: "no-change" | "now" } | { tag: "timestamp"; val: { seconds: bigint; nanoseconds: number } };

function nanosecondsOf(time: NewTime): bigint | undefined {
  if (time.tag === "timestamp") return time.val.seconds * SECOND + BigInt(time.val.nanoseconds);
  return time.tag === "now" ? wallClock() : undefined;
}

function textOf(name: RawPath): string {
  const bytes = bytesOf(name);
  return isUtf8(bytes) ? bytes.toString() : refuse("EILSEQ");
}

function statRecord(stats: BigIntStats): object {
  const [dataAccessTimestamp, dataModificationTimestamp, statusChangeTimestamp] = timesOf(stats).map(
    (time) => ({ seconds: time / SECOND, nanoseconds: Number(time % SECOND) }),
  );
  const times = { dataAccessTimestamp, dataModificationTimestamp, statusChangeTimestamp };
  return { type: typeOf(stats)[1], linkCount: stats.nlink, size: stats.size, ...times };
}

/** C libraries take the lower half for the inode and give all files one device, so it must tell devices apart too. */
const hashOf = ({ dev, ino }: BigIntStats): object => ({
  lower: BigInt.asUintN(64, ino ^ (dev << 40n)),
  upper: BigInt.asUintN(64, dev),
});

function readAt(file: OpenFile, length: number, position: number): Uint8Array {
  const bytes = Buffer.allocUnsafe(Math.min(length, CAPACITY));
  return bytes.subarray(0, file.read([bytes], position));
}

class DirectoryEntryStream {
  private next = 0;

  constructor(private readonly entries: readonly folders.FolderEntry[]) {}

  readDirectoryEntry(): object | undefined {
    const entry = this.entries[this.next++];
    return entry && { type: typeOf(entry.stats)[1], name: textOf(entry.name) };
  }
}

const at = ({ file }: Descriptor, path: string, lookup?: Flags): folders.PathAt => ({
  folder: file,
  path: rawPath(path),
  follows: lookup?.symlinkFollow,
});

/** A stream may outlive its descriptor, so it holds the file too. */
function holding(file: OpenFile, use: "read" | "write"): { close: () => void } {
  if (!file.access[use]) refuse("EBADF");
  if (file.isFolder) refuse("EISDIR");
  file.share();
  return { close: () => file.close() };
}

class Descriptor {
  constructor(readonly file: OpenFile) {}

  [Symbol.dispose](): void {
    this.file.close();
  }

  readViaStream(offset: bigint): object {
    let position = offsetOf(offset);
    const read = (length: number): Uint8Array => {
      const bytes = readAt(this.file, length, position);
      position += bytes.length;
      return bytes;
    };
    return inputStream({ read, ...holding(this.file, "read") });
  }

  writeViaStream(offset: bigint): object {
    let position = offsetOf(offset);
    const write = (bytes: Uint8Array): number => {
      const count = this.file.write([bytes], position);
      position += count;
      return count;
    };
    return outputStream({ write, ...holding(this.file, "write") });
  }

  appendViaStream(): object {
    return outputStream({ write: (bytes) => this.file.append([bytes]), ...holding(this.file, "write") });
  }

  read(length: bigint, offset: bigint): [bytes: Uint8Array, isAtEnd: boolean] {
    const bytes = readAt(this.file, Number(length), offsetOf(offset));
    return [bytes, length > 0n && bytes.length === 0];
  }

  write(bytes: Uint8Array, offset: bigint): bigint {
    return BigInt(this.file.write([bytes], offsetOf(offset)));
  }

  advise(): void {
    if (this.file.isFolder) refuse("EBADF");
  }

  sync(): void {
    this.file.sync();
  }

  syncData(): void {
    this.file.syncData();
  }

  getFlags(): Flags {
    const { access, isFolder } = this.file;
    return { read: access.read, write: access.write, mutateDirectory: isFolder };
  }

  getType(): string {
    return typeOf(this.file.stats)[1];
  }

  setSize(size: bigint): void {
    this.file.resize(size);
  }

  setTimes(access: NewTime, modification: NewTime): void {
    this.file.setTimes([nanosecondsOf(access), nanosecondsOf(modification)]);
  }

  stat(): object {
    return statRecord(this.file.stat());
  }

  metadataHash(): object {
    return hashOf(this.file.stats);
  }

  isSameObject(other: Descriptor): boolean {
    return isSameFile(this.file.stats, other.file.stats);
  }

  readDirectory(): DirectoryEntryStream {
    return new DirectoryEntryStream(folders.list(this.file));
  }

  openAt(lookup: Flags, path: string, creation: Flags, use: Flags): Descriptor {
    const sync = { sync: use.fileIntegritySync || use.requestedWriteSync, dataSync: use.dataIntegritySync };
    return new Descriptor(folders.open(at(this, path, lookup), { ...creation, ...use, ...sync }));
  }

  statAt(lookup: Flags, path: string): object {
    return statRecord(folders.stat(at(this, path, lookup)));
  }

  metadataHashAt(lookup: Flags, path: string): object {
    return hashOf(folders.stat(at(this, path, lookup)));
  }

  setTimesAt(lookup: Flags, path: string, access: NewTime, modification: NewTime): void {
    folders.setTimes(at(this, path, lookup), [nanosecondsOf(access), nanosecondsOf(modification)]);
  }

  readlinkAt(path: string): string {
    return textOf(folders.readLink(at(this, path)));
  }

  symlinkAt(target: string, path: string): void {
    folders.makeSymbolicLink(rawPath(target), at(this, path));
  }

  linkAt(lookup: Flags, path: string, folder: Descriptor, newPath: string): void {
    folders.makeHardLink(at(this, path, lookup), at(folder, newPath));
  }

  renameAt(path: string, folder: Descriptor, newPath: string): void {
    folders.rename(at(this, path), at(folder, newPath));
  }

  createDirectoryAt(path: string): void {
    folders.makeFolder(at(this, path));
  }

  removeDirectoryAt(path: string): void {
    folders.removeFolder(at(this, path));
  }

  unlinkFileAt(path: string): void {
    folders.removeFile(at(this, path));
  }
}

// jco takes a thrown string for the error of a `result`.
for (const { prototype } of [Descriptor, DirectoryEntryStream]) {
  const methods = prototype as unknown as Record<string, (...args: unknown[]) => unknown>;
  for (const name of Object.getOwnPropertyNames(methods).filter((name) => name !== "constructor")) {
    const method = methods[name];
    methods[name] = function (...args) {
      try {
        return method.apply(this, args);
      } catch (thrown) {
        throw ERRORS[codeOf(thrown)][1];
      }
    };
  }
}

/** By the names of their interfaces. */
export function fileImports(granted: Readonly<Record<string, string>>): Record<string, object> {
  const getDirectories = (): unknown[] => opened.map(([file, name]) => [new Descriptor(file.share()), name]);
  const opened = folders.grantFolders(granted, getDirectories);
  const filesystemErrorCode = (error: object): string | undefined => {
    const code = failureOf(error);
    return code && ERRORS[code][1];
  };
  return {
    "wasi:filesystem/preopens": { getDirectories },
    "wasi:filesystem/types": { Descriptor, DirectoryEntryStream, filesystemErrorCode },
  };
}
