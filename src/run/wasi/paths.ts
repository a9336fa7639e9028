// Keeps a program's paths inside a folder. Each name is looked at in turn, and links are followed here, so the system
// gets only paths without a link or a `..` in them.
import { lstatSync, readlinkSync, type BigIntStats } from "node:fs";
import { isAbsolute, sep } from "node:path";
import { refuse } from "./failures.js";

/** A path or a name with one character for each byte, since a file's name need not be UTF-8. */
export type RawPath = string;

export const rawPath = (text: string): RawPath => Buffer.from(text).toString("latin1");
export const bytesOf = (path: RawPath): Buffer => Buffer.from(path, "latin1");
/** Node takes a string faster than bytes. */
export const forHost = (path: RawPath): string | Buffer => (/[\x80-\xff]/.test(path) ? bytesOf(path) : path);

/** Linux's limits. */
export const LONGEST_PATH = 4095;
const MOST_LINKS = 40;
const SEPARATOR = sep === "/" ? "/" : /[\\/]/;

export interface Place {
  /** On the host. Only its last name may be a link. */
  readonly path: RawPath;
  /** Absent if nothing has that name. */
  readonly stats?: BigIntStats;
  /** The path ends in `.`, `..` or a slash, so it gives a folder and not its entry in another one. */
  readonly isFolderItself?: boolean;
}

export const childOf = (folder: RawPath, name: RawPath): RawPath =>
  folder.endsWith(sep) ? folder + name : folder + sep + name;

/** Does not follow a link. */
export const statsOf = (path: RawPath): BigIntStats | undefined =>
  lstatSync(forHost(path), { bigint: true, throwIfNoEntry: false });

/** For a path of the program's, or the target of a link. */
export function checkRelative(path: RawPath): RawPath {
  if (path === "") refuse("ENOENT");
  if (path.includes("\0")) refuse("EINVAL");
  if (path.length > LONGEST_PATH) refuse("ENAMETOOLONG");
  return isAbsolute(path) ? refuse("EPERM") : path;
}

export const targetOf = (link: RawPath): RawPath => checkRelative(readlinkSync(forHost(link), "latin1"));

/** Where `path` leads from `root`. As under Wasmtime, it may not leave `root` even to come back. */
export function locate(root: Place, path: RawPath, followsLast: boolean): Place {
  const pending = checkRelative(path).split(SEPARATOR).reverse();
  const folders = [root];
  for (let links = 0; pending.length > 0;) {
    const name = pending.pop()!;
    if (name === "" || name === ".") continue;
    if (name === "..") {
      folders.pop();
      if (folders.length === 0) refuse("EPERM");
      continue;
    }
    const child = childOf(folders.at(-1)!.path, name);
    const place = { path: child, stats: statsOf(child) };
    const isLast = pending.length === 0;
    if (place.stats?.isSymbolicLink() && (followsLast || !isLast)) {
      if (++links > MOST_LINKS) refuse("ELOOP");
      pending.push(...targetOf(child).split(SEPARATOR).reverse());
    } else if (isLast) return place;
    else if (place.stats?.isDirectory()) folders.push(place);
    else refuse(place.stats ? "ENOTDIR" : "ENOENT");
  }
  return { ...folders.at(-1)!, isFolderItself: true };
}
