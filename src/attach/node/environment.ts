// The environment variables that make Node, Bun and Deno load the hook. In Node the hook hides them from the program,
// and adds them again for the processes that the program starts.
import { readFileSync } from "node:fs";
import { basename, delimiter, dirname, resolve, sep } from "node:path";
import { parseEnv } from "node:util";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { isLauncherFolder, launcherFolder } from "./launcher.js";
import { HOOK_VARIABLE, SESSION_VARIABLE } from "./mailbox-files.js";
import { addRunners, isRunnerFolder, removeRunners } from "./runners.js";

export type Environment = Record<string, string | undefined>;

export interface HookPlaces {
  /** The mailbox of the session. */
  readonly folder: string;
  readonly hookPath: string;
  /** Where launchers are kept. */
  readonly launchers?: string;
}

/** What is about to be started. */
export interface CommandLine {
  readonly file: string;
  readonly args?: readonly string[];
  readonly cwd?: string;
}

const ENV_FILE_FLAG = /^--env-file(?:-if-exists)?(?:=(.*))?$/s;

/**
 * For each runtime, the variable that holds its options and the flag that loads the hook. Bun takes quotes only around
 * a whole word, and no escapes in them.
 */
const hookFlags = (hookPath: string): [name: string, flag: string][] => {
  const quote = hookPath.includes("'") ? '"' : "'";
  return [
    ["NODE_OPTIONS", `--require "${hookPath.replace(/["\\]/g, "\\$&")}"`],
    ["BUN_OPTIONS", `${quote}--preload=${hookPath.replaceAll(sep, "/")}${quote}`],
  ];
};
const isNode = (file: string): boolean =>
  file === process.execPath || /^node(js)?(\.exe)?$/i.test(basename(file));

function removeHook(environment: Environment, hookPath: string): void {
  for (const [name, flag] of hookFlags(hookPath)) {
    const options = environment[name];
    if (options === flag) delete environment[name];
    else if (options?.includes(flag)) environment[name] = options.replace(`${flag} `, "").replace(flag, "");
  }
  const searchPath = environment.PATH;
  removeRunners(environment);
  if (searchPath === undefined) return;
  environment.PATH = searchPath
    .split(delimiter)
    .filter((folder) => !isLauncherFolder(folder) && !isRunnerFolder(folder))
    .join(delimiter);
}

/** Leaves the variables and Node's own arguments as they would be without the hook. */
export function conceal({ env, execArgv }: NodeJS.Process, hookPath: string): void {
  removeHook(env, hookPath);
  for (const name of [SESSION_VARIABLE, HOOK_VARIABLE]) delete env[name];
  const isOurs = (path = ""): boolean => path === hookPath || isLauncherFolder(dirname(path));
  while (execArgv[0] === "--require" && isOurs(execArgv[1])) execArgv.splice(0, 2);
}

/** The NODE_OPTIONS of the `--env-file`s among Node's arguments. Node ignores those once the variable is set. */
export function optionsOfEnvFiles(nodeArgs: readonly string[], cwd = "."): string | undefined {
  const found = nodeArgs.flatMap((word, at) => {
    const flag = ENV_FILE_FLAG.exec(word);
    if (!flag) return [];
    // Node reports a missing file itself, if it must exist.
    const variables = orNothing(() =>
      parseEnv(readFileSync(resolve(cwd, flag[1] ?? nodeArgs[at + 1]), "utf8")),
    );
    return (variables as Environment | undefined)?.NODE_OPTIONS ?? [];
  });
  return found.at(-1);
}

/** The arguments that are surely Node's own. `restartForEnvFiles` handles an `--env-file` that comes after them. */
function leadingOptions(args: readonly string[]): readonly string[] {
  const end = args.findIndex(
    (word, at) => word === "--" || !(word.startsWith("-") || args[at - 1] === "--env-file"),
  );
  return end < 0 ? args : args.slice(0, end);
}

/** An environment in which Node loads the hook ahead of the rest of NODE_OPTIONS. Without `command`, it is for a worker. */
export function hookedEnvironment(
  given: Environment,
  places: HookPlaces,
  command?: CommandLine,
): Environment {
  const { folder, hookPath, launchers } = places;
  const environment: Environment = {};
  // Node passes on inherited variables too.
  for (const name in given) environment[name] = given[name];
  removeHook(environment, hookPath);
  if (command && isNode(command.file)) {
    environment.NODE_OPTIONS ??= optionsOfEnvFiles(leadingOptions(command.args ?? []), command.cwd);
  } else if (command && launchers && environment.PATH) {
    const launcher = launcherFolder(launchers, environment.PATH, command.cwd ?? ".");
    if (launcher) environment.PATH = launcher + delimiter + environment.PATH;
  }
  for (const [name, flag] of hookFlags(hookPath)) {
    const own = environment[name];
    environment[name] = flag + (own === undefined ? "" : ` ${own}`);
  }
  // If these are set, another `whamm exec` runs inside this one.
  environment[SESSION_VARIABLE] ??= folder;
  environment[HOOK_VARIABLE] ??= hookPath;
  if (command && !isNode(command.file)) addRunners(environment, environment[SESSION_VARIABLE]);
  return environment;
}
