// The folder in which `exec` and `serve` record.
import { accessSync, constants, mkdirSync } from "node:fs";
import { Recordings } from "../../attach/record/recordings.js";
import { fail } from "../../diagnostics/diagnostic.js";
import { statOf } from "../../files/input-file.js";
import { reasonOf } from "../../files/system-error.js";
import type { OperationLog } from "../options.js";

export function openRecordings(folder: string, log: OperationLog): Recordings {
  if (statOf(folder)?.isDirectory() === false || folder.endsWith(".wrec"))
    fail(`--record takes a folder here, not the file ${folder}`, "each instance gets a file in it");
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    fail(`cannot write to ${folder}: ${reasonOf(error)}`);
  }
  return new Recordings(folder, (message) => log.warn(message));
}
