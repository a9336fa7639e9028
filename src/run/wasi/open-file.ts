// A file or folder of the host that a program holds open, in either version of WASI.
import * as fs from "node:fs";
import { sep } from "node:path";
import { refuse } from "./failures.js";
import { forHost, statsOf, type Place, type RawPath } from "./paths.js";
import { changeTimes, type NewTimes } from "./times.js";

const { O_APPEND, O_NOFOLLOW, O_WRONLY, O_SYNC, O_DSYNC } = fs.constants;

export interface Access {
  readonly read: boolean;
  readonly write: boolean;
  /** The flags that the system's `open` was given. */
  readonly flags: number;
}

/** An offset or a size, as Node takes it. */
export const offsetOf = (value: bigint): number =>
  value < 0n || value > Number.MAX_SAFE_INTEGER ? refuse("EINVAL") : Number(value);

export const isSameFile = (one: fs.BigIntStats, other?: fs.BigIntStats): boolean =>
  one.ino === other?.ino && one.dev === other.dev;

export class OpenFile {
  /** As they were when it was opened. */
  readonly stats: fs.BigIntStats;
  readonly isFolder: boolean;
  /** Pipes and terminals have no positions. */
  private readonly hasPositions: boolean;
  private appender?: number;
  private holders = 1;

  /** `all` has the files that the same program holds. */
  constructor(
    private readonly host: number,
    private path: RawPath,
    readonly access: Access,
    readonly all: Set<OpenFile>,
  ) {
    this.stats = this.stat();
    this.isFolder = this.stats.isDirectory();
    this.hasPositions = this.stats.isFile() || this.stats.isBlockDevice();
    all.add(this);
  }

  /** For one more holder, who must call `close` too. */
  share(): this {
    this.holders++;
    return this;
  }

  close(): void {
    if (--this.holders > 0) return;
    this.all.delete(this);
    if (this.appender !== undefined) fs.closeSync(this.appender);
    fs.closeSync(this.host);
  }

  /** Call this when the program has renamed something. */
  followRename(from: RawPath, to: RawPath): void {
    if ((this.path + sep).startsWith(from + sep)) this.path = to + this.path.slice(from.length);
  }

  /**
   * Where it lies now, unless it was removed. Node has no `openat`, so a path stands in for the descriptor, and is
   * trusted only while it leads to the same file. After a move by another process, only Linux tells the new path.
   */
  place(): Place | undefined {
    const paths = [() => this.path, () => fs.readlinkSync(`/proc/self/fd/${this.host}`, "latin1")];
    for (const path of paths) {
      try {
        const stats = statsOf((this.path = path()));
        if (isSameFile(this.stats, stats)) return { path: this.path, stats };
      } catch {
        // It is not there.
      }
    }
    return undefined;
  }

  stat(): fs.BigIntStats {
    return fs.fstatSync(this.host, { bigint: true });
  }

  size(): number {
    return fs.fstatSync(this.host).size;
  }

  private hostFor(use: "read" | "write"): number {
    return this.access[use] && !this.isFolder ? this.host : refuse("EBADF");
  }

  read(buffers: Uint8Array[], position: number): number {
    const host = this.hostFor("read");
    return buffers.length && fs.readvSync(host, buffers, this.hasPositions ? position : undefined);
  }

  write(buffers: Uint8Array[], position: number): number {
    return fs.writevSync(this.hostFor("write"), buffers, this.hasPositions ? position : undefined);
  }

  /** Only `O_APPEND` is safe beside other writers, and Node cannot set it later. So the file is opened once more. */
  append(buffers: Uint8Array[]): number {
    const place = this.access.write && this.hasPositions && this.appender === undefined && this.place();
    const flags = O_WRONLY | O_APPEND | O_NOFOLLOW | (this.access.flags & (O_SYNC | O_DSYNC));
    if (place) this.appender = fs.openSync(forHost(place.path), flags);
    return this.appender === undefined
      ? this.write(buffers, this.size())
      : fs.writevSync(this.appender, buffers);
  }

  resize(size: bigint): void {
    fs.ftruncateSync(this.isFolder ? refuse("EBADF") : this.host, offsetOf(size));
  }

  setTimes(times: NewTimes): void {
    changeTimes(this.stat(), times, (...seconds) => fs.futimesSync(this.host, ...seconds));
  }

  sync(): void {
    fs.fsyncSync(this.host);
  }

  syncData(): void {
    fs.fdatasyncSync(this.host);
  }
}
