// Files are written beside their place and then renamed, so that a failure leaves the old ones whole.
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { statOf } from "./input-file.js";
import { chunksOf, STDERR, STDOUT, write, writeFully, type Content, type Stream } from "./descriptors.js";
import { codeOf, refuseWriting, writing } from "./system-error.js";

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

async function withOpen(path: string, flags: string, action: (descriptor: number) => unknown): Promise<void> {
  const descriptor = fs.openSync(path, flags);
  try {
    await action(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A device or a pipe cannot be replaced. */
const isWrittenInPlace = ({ path }: OutputFile): boolean =>
  streamAt(path) !== undefined || statOf(path)?.isFile() === false;

async function writeInPlace({ path, content }: OutputFile): Promise<void> {
  const stream = streamAt(path);
  if (stream) write(stream, content);
  else await withOpen(path, "w", (descriptor) => writeFully(descriptor, content));
}

async function stage({ path, content }: OutputFile, staged: Staged[]): Promise<void> {
  const [stats, target] = [statOf(path), targetOf(path)];
  fs.mkdirSync(dirname(target), { recursive: true });
  const draft = join(dirname(target), `.whamm-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  await withOpen(draft, "wx", async (descriptor) => {
    staged.push({ path, draft, target });
    if (stats) fs.fchmodSync(descriptor, stats.mode & 0o777);
    for (const chunk of chunksOf(content)) {
      writeFully(descriptor, chunk);
      // A signal is heard only between turns of the event loop.
      await setImmediate();
    }
    fs.fsyncSync(descriptor);
  });
}

/** Replaces no file until all are written. */
async function replaceFiles(files: readonly OutputFile[]): Promise<void> {
  const staged: Staged[] = [];
  const removeDrafts = (): void => staged.forEach(({ draft }) => fs.rmSync(draft, { force: true }));
  const stopWatching = (await import("signal-exit")).onExit(removeDrafts);
  try {
    for (const file of files) await stage(file, staged).catch((error) => refuseWriting(file.path, error));
    for (const { path, draft, target } of staged) writing(path, () => fs.renameSync(draft, target));
  } finally {
    removeDrafts();
    stopWatching();
  }
}

export async function writeOutputs(files: readonly OutputFile[]): Promise<void> {
  const replaced = files.filter((file) => !isWrittenInPlace(file));
  for (const file of files.filter(isWrittenInPlace))
    await writeInPlace(file).catch((error) => refuseWriting(file.path, error));
  if (replaced.length > 0) await replaceFiles(replaced);
}
