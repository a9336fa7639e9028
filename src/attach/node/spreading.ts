// Carries the hook to where it would not come by itself: children with an environment of their own, and new contexts.
import childProcess from "node:child_process";
import vm from "node:vm";
import { interceptCalls, type Loose } from "../hook/intercept.js";
import { SESSION_VARIABLE, withHook } from "./mailbox-files.js";

export type Environment = Record<string, string | undefined>;

/** Gives an environment in which Node loads the hook. */
export type Hooking = (environment: Environment) => Environment;

export function hooking(folder: string, hookPath: string): Hooking {
  return (environment) => {
    const copy: Environment = {};
    // Node passes on inherited variables too.
    for (const name in environment) copy[name] = environment[name];
    copy[SESSION_VARIABLE] ??= folder;
    return { ...copy, NODE_OPTIONS: withHook(copy.NODE_OPTIONS, hookPath) };
  };
}

const isOptions = (value: unknown): boolean => typeof value === "object" && !!value && !Array.isArray(value);

export function hookChildren(hooked: Hooking): void {
  interceptCalls(childProcess.ChildProcess.prototype, "spawn", (spawn, [options]) => {
    if (!Array.isArray(options?.envPairs)) return spawn(options);
    const given = Object.fromEntries(options.envPairs.map((pair: string) => pair.split(/(?<!^)=(.*)/s, 2)));
    options.envPairs = Object.entries(hooked(given)).map(([name, value]) => `${name}=${value}`);
    return spawn(options);
  });
  for (const name of ["spawnSync", "execSync", "execFileSync"]) {
    interceptCalls(childProcess, name, (run, args) => {
      const given = args.findIndex((each, at) => at > 0 && isOptions(each));
      const at = given < 0 ? (Array.isArray(args[1]) ? 2 : 1) : given;
      args[at] = { ...args[at], env: hooked(args[at]?.env || process.env) };
      return run(...args);
    });
  }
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
