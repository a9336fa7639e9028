// All that a program can do with a path, in either version of WASI. Each path starts at an open folder, and stays in it.
import * as fs from "node:fs";
import { toNamespacedPath } from "node:path";
import { fail, messageOf } from "../../diagnostics/diagnostic.js";
import { refuse } from "./failures.js";
import { OpenFile } from "./open-file.js";
import { forHost, checkRelative, childOf, locate, rawPath, statsOf, targetOf } from "./paths.js";
import type { Place, RawPath } from "./paths.js";
import { changeTimes, type NewTimes } from "./times.js";

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_NOFOLLOW, O_NONBLOCK, O_SYNC, O_DSYNC } =
  fs.constants;

export interface PathAt {
  readonly folder: OpenFile;
  readonly path: RawPath;
  /** Whether a link at the path's end is followed. */
  readonly follows?: boolean;
}

type Creation = "create" | "exclusive" | "truncate" | "directory";
type Use = "read" | "write" | "nonBlocking" | "sync" | "dataSync";
export type OpenOptions = Readonly<Partial<Record<Creation | Use, boolean>>>;

/** The debugger starts a program many times, and a program need not close its files. */
const abandoned = new FinalizationRegistry((all: Set<OpenFile>) => all.forEach((file) => file.close()));

/** Opens the granted folders. What is still open is closed once `owner` has been collected. */
export function grantFolders(
  folders: Readonly<Record<string, string>>,
  owner: object,
): [folder: OpenFile, name: string][] {
  const all = new Set<OpenFile>();
  abandoned.register(owner, all);
  return Object.entries(folders).map(([name, host]) => {
    try {
      // In this form Windows gives no special meaning to names such as `NUL`.
      const path = toNamespacedPath(fs.realpathSync(host));
      const access = { read: true, write: false, flags: O_RDONLY | fs.constants.O_DIRECTORY };
      return [new OpenFile(fs.openSync(path, access.flags), rawPath(path), access, all), name];
    } catch (error) {
      fail(
        `WASI cannot start: ${messageOf(error)}`,
        "check that each --dir names a folder that you may open",
      );
    }
  });
}

const rootOf = (folder: OpenFile): Place =>
  folder.isFolder ? (folder.place() ?? refuse("ENOENT")) : refuse("ENOTDIR");

const placeOf = ({ folder, path, follows = false }: PathAt): Place => locate(rootOf(folder), path, follows);

const endsInSlash = ({ path }: PathAt): boolean => path.endsWith("/");

/** The entry to make, move or remove. A slash after its name does not follow a link here. */
function entryOf({ folder, path }: PathAt): Place {
  return placeOf({ folder, path: checkRelative(path).replace(/(?<!\/)\/+$/, "") });
}

export function open(at: PathAt, options: OpenOptions): OpenFile {
  const { create, truncate, directory } = options;
  if (directory && (create || truncate || options.exclusive)) refuse("EINVAL");
  const mustBeNew = create && options.exclusive;
  const { path, stats } =
    create && endsInSlash(at) ? entryOf(at) : placeOf({ ...at, follows: at.follows && !mustBeNew });
  const [read, write] = [options.read || !options.write, Boolean(options.write || create || truncate)];
  if (create && endsInSlash(at)) refuse("EISDIR");
  if (!stats && !create) refuse("ENOENT");
  if (stats && mustBeNew) refuse("EEXIST");
  if (stats?.isSymbolicLink()) refuse("ELOOP");
  if (directory && !stats?.isDirectory()) refuse("ENOTDIR");
  if (write && stats?.isDirectory()) refuse("EISDIR");
  const flags =
    (write ? (read ? O_RDWR : O_WRONLY) : O_RDONLY) |
    (create ? O_CREAT : 0) |
    (mustBeNew ? O_EXCL : 0) |
    (truncate ? O_TRUNC : 0) |
    (options.nonBlocking ? O_NONBLOCK : 0) |
    (options.sync ? O_SYNC : 0) |
    (options.dataSync ? O_DSYNC : 0) |
    O_NOFOLLOW;
  return new OpenFile(fs.openSync(forHost(path), flags), path, { read, write, flags }, at.folder.all);
}

export const stat = (at: PathAt): fs.BigIntStats => placeOf(at).stats ?? refuse("ENOENT");

export function setTimes(at: PathAt, times: NewTimes): void {
  const { path, stats = refuse("ENOENT") } = placeOf(at);
  changeTimes(stats, times, (...seconds) => fs.lutimesSync(forHost(path), ...seconds));
}

export const readLink = (at: PathAt): RawPath => targetOf(placeOf(at).path);

/** The target may lie anywhere, since links are checked when they are followed. */
export function makeSymbolicLink(target: RawPath, at: PathAt): void {
  fs.symlinkSync(forHost(checkRelative(target)), forHost(placeOf(at).path));
}

export function makeHardLink(from: PathAt, to: PathAt): void {
  if (from.follows) refuse("EINVAL");
  const { path, stats } = placeOf(from);
  // Other systems would link the target, which may lie outside.
  if (stats?.isSymbolicLink() && process.platform !== "linux") refuse("ENOTSUP");
  fs.linkSync(forHost(path), forHost(placeOf(to).path));
}

export function makeFolder(at: PathAt): void {
  fs.mkdirSync(forHost(entryOf(at).path));
}

export function removeFolder(at: PathAt): void {
  const { path, stats = refuse("ENOENT"), isFolderItself } = entryOf(at);
  if (isFolderItself) refuse("EINVAL");
  if (!stats.isDirectory()) refuse("ENOTDIR");
  fs.rmdirSync(forHost(path));
}

export function removeFile(at: PathAt): void {
  const { path, stats } = placeOf(at);
  if (stats?.isDirectory()) refuse("EISDIR");
  fs.unlinkSync(forHost(path));
}

export function rename(from: PathAt, to: PathAt): void {
  const [source, target] = [entryOf(from), entryOf(to)];
  if (source.isFolderItself || target.isFolderItself) refuse("EBUSY");
  if (!source.stats) refuse("ENOENT");
  if ((endsInSlash(from) || endsInSlash(to)) && !source.stats.isDirectory()) refuse("ENOTDIR");
  fs.renameSync(forHost(source.path), forHost(target.path));
  for (const file of from.folder.all) file.followRename(source.path, target.path);
}

export interface FolderEntry {
  readonly name: RawPath;
  readonly stats: fs.BigIntStats;
}

/** Without `.` and `..`. */
export function list(folder: OpenFile): FolderEntry[] {
  const { path } = rootOf(folder);
  return fs.readdirSync(forHost(path), "latin1").flatMap((name) => {
    const stats = statsOf(childOf(path, name));
    return stats ? [{ name, stats }] : [];
  });
}
