// Files are written beside their place and then renamed, so that a failure leaves the old ones whole.
import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fail } from "../../diagnostics/diagnostic.js";
import { statOf } from "./input-file.js";
import { STDERR, STDOUT, write, writeFully, type Content, type Stream } from "../terminal/streams.js";
import { codeOf, reasonOf } from "./system-error.js";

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

const isSameFile = (left: fs.Stats, right: fs.Stats | undefined): boolean =>
  left.ino !== 0 && left.ino === right?.ino && left.dev === right.dev;

/** The stream that a path such as /dev/stdout names. Replacing its file would cut the stream off. */
export function streamAt(path: string): Stream | undefined {
  if (path === "-") return STDOUT;
  const stats = statOf(path);
  return stats && ([STDOUT, STDERR] as const).find((stream) => isSameFile(stats, fs.fstatSync(stream)));
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    const hint =
      codeOf(error) === "ENOSPC" ? "free some space, or choose another path" : "choose another path";
    fail(`cannot write ${path}: ${reasonOf(error)}`, hint);
  }
}

/** Refuses, before any work is done, a path that cannot be written or that would destroy an input. */
export function checkOutputPath(path: string, inputs: readonly string[]): void {
  if (path === "-") return;
  const stats = statOf(path);
  if (stats?.isDirectory() || /(^|[\\/])$/.test(path))
    fail(`cannot write ${path}: it is a folder`, "name a file");
  const input = stats?.isFile() ? inputs.find((each) => isSameFile(stats, statOf(each))) : undefined;
  if (input !== undefined)
    fail(`writing ${path} would overwrite the input ${input}`, "choose another output path");
  let existing = resolve(path);
  while (!statOf(existing) && existing !== dirname(existing)) existing = dirname(existing);
  if (!stats && !statOf(existing)?.isDirectory()) fail(`cannot write ${path}: ${existing} is not a folder`);
  attempt(path, () => fs.accessSync(existing, fs.constants.W_OK));
}

/** Follows links, also to a file that does not exist yet. */
function targetOf(path: string): string {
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
    for (const file of files) attempt(file.path, () => stage(file, staged));
    for (const { path, draft, target } of staged) attempt(path, () => fs.renameSync(draft, target));
  } finally {
    for (const { draft } of staged) fs.rmSync(draft, { force: true });
  }
}
