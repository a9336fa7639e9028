// A shell script may replace NODE_OPTIONS, as in `NODE_OPTIONS=--experimental-vm-modules jest`, which would lose the
// hook. So a command other than Node gets a launcher in its PATH: a script named `node` that starts the real one with
// the hook.
import fs from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { HOOK_VARIABLE } from "./mailbox-files.js";

/** Launchers lie in `…/launchers-1/NAME/node`. The number goes up when their text changes. */
export const LAUNCHERS = "launchers-1";
/** Older kernels cut a `#!` line off at 127 bytes. */
const LONGEST_PATH = 110;
const LARGEST_SCRIPT = 8192;

/**
 * The system runs this as `NODE --require LAUNCHER ARG...`, so no shell comes in between and changes the environment.
 * It does nothing outside of `whamm exec`, since a build may have stored its path.
 */
const launcherText = (node: string): string => `#!${node} --require
const hook = process.env.${HOOK_VARIABLE} ?? require("node:worker_threads").getEnvironmentData("${HOOK_VARIABLE}");
if (hook) require(hook);
delete require.cache[__filename];
`;

export const isLauncherFolder = (folder: string): boolean => basename(dirname(folder)) === LAUNCHERS;

export const isProgram = (path: string): boolean =>
  orNothing(() => (fs.accessSync(path, fs.constants.X_OK), fs.statSync(path).isFile())) ?? false;

/** A version manager's `node` is a script, or a link to the manager. It may search the PATH, and find us again. */
function isNodeItself(path: string): boolean {
  const target = fs.realpathSync(path);
  return basename(target).startsWith("node") && fs.statSync(target).size > LARGEST_SCRIPT;
}

/** The folder with a launcher for the first `node` in `searchPath`, if there can be one. */
export function launcherFolder(launchers: string, searchPath: string, cwd: string): string | undefined {
  if (process.platform === "win32" || launchers.includes(delimiter)) return undefined;
  try {
    const node = searchPath
      .split(delimiter)
      .map((folder) => resolve(cwd, folder, "node"))
      .find(isProgram);
    if (!node || /\s/.test(node) || node.length > LONGEST_PATH || !isNodeItself(node)) return undefined;
    const launcher = join(launchers, encodeURIComponent(node), "node");
    if (!fs.existsSync(launcher)) {
      const draft = `${launcher}.${process.pid}-${process.hrtime.bigint()}`;
      fs.mkdirSync(dirname(launcher), { recursive: true, mode: 0o700 });
      fs.writeFileSync(draft, launcherText(node), { mode: 0o700 });
      fs.renameSync(draft, launcher);
    }
    return isProgram(launcher) ? dirname(launcher) : undefined;
  } catch {
    // NODE_OPTIONS alone carries the hook then.
    return undefined;
  }
}
