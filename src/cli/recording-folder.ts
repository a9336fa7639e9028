// What `exec` and `serve` do and say about `--record`.
import { accessSync, constants, mkdirSync } from "node:fs";
import { Recordings } from "../attach/record/recordings.js";
import type { Session } from "../attach/session/session.js";
import { fail } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { STDERR, write } from "../files/descriptors.js";
import { statOf } from "../files/input-file.js";
import { reasonOf } from "../files/system-error.js";
import { counted, withCommas } from "../report/value-text.js";
import { warn } from "./terminal/streams.js";

const FILES_LISTED = 8;

export function openRecordings(folder: string): Recordings {
  if (statOf(folder)?.isDirectory() === false || folder.endsWith(".wrec"))
    fail(`--record takes a folder here, not the file ${folder}`, "each instance gets a file in it");
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    fail(`cannot write to ${folder}: ${reasonOf(error)}`);
  }
  return new Recordings(folder, (message) => warn(message));
}

export function closeRecordings(recordings: Recordings, { threads }: Session): void {
  const files = recordings.close((thread, module) => threads.get(thread)?.running.includes(module) === false);
  const lines = files
    .slice(0, FILES_LISTED)
    .map(({ path, size }) => `recorded ${printable(path)} (${withCommas(size)} bytes)\n`);
  if (files.length > FILES_LISTED) lines.push(`and ${counted(files.length - FILES_LISTED, "more file")}\n`);
  write(STDERR, lines);
}
