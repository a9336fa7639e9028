// The debug files of an operation's modules.
import type { InputFile } from "../files/input-file.js";
import type { ReportModule } from "../report/modules.js";
import type { DebugFiles } from "../symbols/debug-file.js";
import { debugPathsOf, findDebugInfo } from "../symbols/find-debug-info.js";
import type { OperationLog, ProbeOptions } from "./options.js";

/** What the module names, or the user does. Warns of a file that is missing. */
export function debugFilesOf(app: InputFile, options: ProbeOptions, log: OperationLog): DebugFiles {
  const { warnings, ...files } = findDebugInfo(app, options.debugPath, options.sourceRoots, options.gluePath);
  log.add(warnings);
  return files;
}

/** The file of a module, and the debug files that it names. */
export const pathsOf = ({ path, bytes }: ReportModule): string[] =>
  path === undefined ? [] : [path, ...(bytes ? debugPathsOf({ path, bytes }) : [])];
