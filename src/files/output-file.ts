// Files are written beside their place and then renamed, so that a failure leaves the old ones whole.
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { statOf } from "./input-file.js";
import { STDERR, STDOUT, write, writeFully, type Content, type Stream } from "./descriptors.js";
import { codeOf, writing } from "./system-error.js";

export interface OutputFile {
  /** `-` is standard output. */
  readonly path: string;
  readonly content: Content;
}

interface Staged {
  readonly path: string;
  readonly draft: string;
  readonly target: string;
}

export const isSameFile = (left: fs.Stats, right: fs.Stats | undefined): boolean =>
  left.ino !== 0 && left.ino === right?.ino && left.dev === right.dev;

/** The stream that a path such as /dev/stdout names. Replacing its file would cut the stream off. */
export function streamAt(path: string): Stream | undefined {
  if (path === "-") return STDOUT;
  const stats = statOf(path);
  return stats && ([STDOUT, STDERR] as const).find((stream) => isSameFile(stats, fs.fstatSync(stream)));
}

/** Follows links, also to a file that does not exist yet. */
export function targetOf(path: string): string {
  try {
    return fs.realpathSync(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
    const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? targetOf(resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path))) : path;
  }
}

function withOpen(path: string, flags: string, action: (descriptor: number) => void): void {
  const descriptor = fs.openSync(path, flags);
  try {
    action(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function stage({ path, content }: OutputFile, staged: Staged[]): void {
  const stream = streamAt(path);
  if (stream) return write(stream, content);
  const stats = statOf(path);
  // A device or a pipe cannot be replaced.
  if (stats && !stats.isFile()) return withOpen(path, "w", (descriptor) => writeFully(descriptor, content));
  const target = targetOf(path);
  fs.mkdirSync(dirname(target), { recursive: true });
  const draft = join(dirname(target), `.whamm-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  withOpen(draft, "wx", (descriptor) => {
    staged.push({ path, draft, target });
    if (stats) fs.fchmodSync(descriptor, stats.mode & 0o777);
    writeFully(descriptor, content);
    fs.fsyncSync(descriptor);
  });
}

/** Replaces no file until all are written. */
export function writeOutputs(files: readonly OutputFile[]): void {
  const staged: Staged[] = [];
  try {
    for (const file of files) writing(file.path, () => stage(file, staged));
    for (const { path, draft, target } of staged) writing(path, () => fs.renameSync(draft, target));
  } finally {
    for (const { draft } of staged) fs.rmSync(draft, { force: true });
  }
}
