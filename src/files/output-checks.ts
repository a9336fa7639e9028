// What keeps an output from destroying an input or another output, and an old file from passing for a new one.
import * as fs from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { diagnostic, fail, type Diagnostic } from "../diagnostics/diagnostic.js";
import { hasWasmMagic } from "../wasm/sniffing.js";
import { hasSourceExtension, statOf } from "./input-file.js";
import { isSameFile, streamAt, targetOf } from "./output-file.js";
import { reasonOf, writing } from "./system-error.js";

/** No output is a file of these kinds or a source file, and a program can load one without our knowing. */
const CODE_EXTENSION = /^\.([cm]?[jt]sx?|mm|map|wast)$/i;
const ANOTHER_PATH = "choose another output path";

/** The place that a path leads to, whether or not a file is there yet. */
export function placeOf(path: string): string {
  const target = resolve(writing(path, () => targetOf(path)));
  return statOf(target) || target === dirname(target)
    ? target
    : join(placeOf(dirname(target)), basename(target));
}

/** Refuses, before any work is done, a path that cannot be written or that would destroy an input. */
export function checkOutputPath(path: string, inputs: readonly string[]): void {
  if (path === "-") return;
  const stats = statOf(path);
  if (stats?.isDirectory() || /(^|[\\/])$/.test(path))
    fail(`cannot write ${path}: it is a folder`, "name a file");
  const input = stats?.isFile() ? inputs.find((each) => isSameFile(stats, statOf(each))) : undefined;
  if (input !== undefined) fail(`writing ${path} would overwrite the input ${input}`, ANOTHER_PATH);
  let existing = resolve(path);
  while (!statOf(existing) && existing !== dirname(existing)) existing = dirname(existing);
  if (!stats && !statOf(existing)?.isDirectory()) fail(`cannot write ${path}: ${existing} is not a folder`);
  writing(path, () => fs.accessSync(existing, fs.constants.W_OK));
}

/** The first bytes of a file. None if it is missing, a pipe or a device, or may not be read. */
export function startOf(path: string, length: number): Buffer {
  const start = Buffer.alloc(length);
  let descriptor;
  try {
    if (statOf(path)?.isFile()) descriptor = fs.openSync(path, "r");
    return start.subarray(0, descriptor === undefined ? 0 : fs.readSync(descriptor, start));
  } catch {
    return start.subarray(0, 0);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** For a report or a recording. It replaces no module or script, since the run may load any. */
export function checkResultPath(path: string, inputs: readonly string[]): void {
  checkOutputPath(path, inputs);
  if (streamAt(path) || !statOf(path)?.isFile()) return;
  if (hasWasmMagic(startOf(path, 4))) fail(`writing ${path} would overwrite a module`, ANOTHER_PATH);
  if (CODE_EXTENSION.test(extname(placeOf(path))) || hasSourceExtension(placeOf(path)))
    fail(`writing ${path} would overwrite a script or a source map`, ANOTHER_PATH);
}

/** Two outputs may share a stream or a device, but no file. */
export function refuseSharedPath(path: string, other: string | undefined): void {
  const stats = statOf(path);
  if (other === undefined || streamAt(path) || (stats && !stats.isFile())) return;
  if (placeOf(path) === placeOf(other) || (stats && isSameFile(stats, statOf(other))))
    fail(`two outputs would be written to ${path}`, ANOTHER_PATH);
}

/** Renames an earlier run's file, since this run has nothing to put in its place. Gives the warning that says so. */
export function setAside(path: string): Diagnostic[] {
  if (streamAt(path) || !statOf(path)?.isFile()) return [];
  const old = `${path} is from an earlier run`;
  try {
    const target = fs.lstatSync(path).isSymbolicLink() ? targetOf(path) : path;
    let spare = `${target}.old`;
    for (let count = 2; fs.lstatSync(spare, { throwIfNoEntry: false }); count++)
      spare = `${target}.old${count}`;
    fs.renameSync(target, spare);
    return [diagnostic("warning", `${old}, and is now ${spare}`)];
  } catch (error) {
    return [diagnostic("warning", `${old}, and cannot be moved away: ${reasonOf(error)}`)];
  }
}
