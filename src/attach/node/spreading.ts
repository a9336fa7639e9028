// Carries the hook to where it would not come by itself: child processes, and new contexts.
import childProcess from "node:child_process";
import { fileURLToPath } from "node:url";
import vm from "node:vm";
import { interceptCalls, type Loose } from "../hook/intercept.js";
import { optionsOfEnvFiles, type CommandLine, type Environment } from "./environment.js";

/** Gives an environment in which Node loads the hook. */
export type Hooking = (environment: Environment, command?: CommandLine) => Environment;

const ANY_COMMAND: CommandLine = { file: "sh" };

const isOptions = (value: unknown): boolean => typeof value === "object" && !!value && !Array.isArray(value);

/** Arguments of the wrong type are left for Node to refuse, with its own message. */
const commandOf = (file: unknown, args: unknown, cwd: Loose): CommandLine => ({
  file: String(file),
  args: Array.isArray(args) ? args.map(String) : [],
  cwd: cwd?.protocol === "file:" ? fileURLToPath(cwd) : cwd ? String(cwd) : undefined,
});

/** `onDetached` gets the pid of each child that is meant to outlive this process. */
export function hookChildren(hooked: Hooking, onDetached: (pid: number) => void): void {
  interceptCalls(childProcess.ChildProcess.prototype, "spawn", (spawn, [options], child) => {
    if (!Array.isArray(options?.envPairs)) return spawn(options);
    const given = Object.fromEntries(options.envPairs.map((pair: string) => pair.split(/(?<!^)=(.*)/s, 2)));
    const environment = hooked(given, commandOf(options.file, options.args?.slice(1), options.cwd));
    options.envPairs = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
    const result = spawn(options);
    if (options.detached && child.pid) onDetached(child.pid);
    return result;
  });
  for (const name of ["spawnSync", "execSync", "execFileSync"]) {
    interceptCalls(childProcess, name, (run, args) => {
      const given = args.findIndex((each, at) => at > 0 && isOptions(each));
      const at = given < 0 ? (Array.isArray(args[1]) ? 2 : 1) : given;
      const { env, cwd, shell = name === "execSync" } = args[at] ?? {};
      const command = commandOf(shell ? ANY_COMMAND.file : args[0], args[1], cwd);
      args[at] = { ...args[at], env: hooked(env || process.env, command) };
      return run(...args);
    });
  }
  interceptCalls(process, "execve", (replace, [file, args, env = process.env]) =>
    replace(file, args, hooked(env, commandOf(file, args?.slice(1), undefined))),
  );
  // A native addon such as node-pty starts processes without Node's help, so the hook's variables must go back into the
  // real environment.
  interceptCalls(process, "dlopen", (load, args) => {
    Object.assign(process.env, hooked(process.env, ANY_COMMAND));
    return load(...args);
  });
}

/** Restarts this process if our NODE_OPTIONS have made Node ignore those of an `--env-file`. */
export function restartForEnvFiles(hooked: Hooking): void {
  const NODE_OPTIONS = process.env.NODE_OPTIONS === undefined && optionsOfEnvFiles(process.execArgv);
  if (!NODE_OPTIONS) return;
  const { execPath, execArgv, argv, argv0 } = process;
  const [args, env] = [[...execArgv, "--", ...argv.slice(1)], hooked({ ...process.env, NODE_OPTIONS })];
  // From Node 22.15 on, and not on Windows.
  if (process.platform !== "win32") (process as Loose).execve?.(execPath, [argv0, ...args], env);
  const { status, signal } = childProcess.spawnSync(execPath, args, { argv0, env, stdio: "inherit" });
  if (signal) process.kill(process.pid, signal);
  process.exit(status ?? 1);
}

/** Test runners give each file a context, and each context has a `WebAssembly` of its own. */
export function hookContexts(install: (namespace: unknown) => void): void {
  const { runInContext } = vm.Script.prototype;
  const seen = new WeakSet<object>();
  let getter: vm.Script | undefined;
  const enter = (context: Loose): Loose => {
    try {
      if (!seen.has(context) && seen.add(context))
        install(runInContext.call((getter ??= new vm.Script("this.WebAssembly")), context));
    } catch {
      // It is no context, which Node will say.
    }
    return context;
  };
  interceptCalls(vm, "createContext", (create, args) => enter(create(...args)));
  interceptCalls(vm.Script.prototype, "runInContext", (run, args) => (enter(args[0]), run(...args)));
}
