// The host's help with what a module cannot see: that a call of an import has thrown, or is suspended; and the time.
import { HOST_EXPORT } from "../state/exports.js";
import { supplyClock } from "./clock.js";
import { findExport, type Instrumented } from "./state-reader.js";
import { isSuspending, rewrapSuspending } from "./suspending.js";
import { claimTables, isWasmFunction, type AnyFunction } from "./table-functions.js";

/** As they are before any hook replaces them. */
const { imports: importsOf, exports: exportsOf } = WebAssembly.Module;

export interface Watch {
  /** To instantiate with. */
  readonly imports: WebAssembly.Imports;
  /** Call this once the instance exists, before any of its exports. */
  connect(instance: Instrumented): void;
  /** For a function that the host hands to the module at run time, as through a table. */
  guard<Guarded extends AnyFunction>(fn: Guarded): Guarded;
}

type Help = Record<"pending" | "abandon" | "suspend", (call?: number) => number>;

/** Wraps the imports of one instance, if its probes follow calls through the host. */
export function watchImports(module: WebAssembly.Module, imports: WebAssembly.Imports = {}): Watch {
  if (!exportsOf(module).some(({ name }) => name === HOST_EXPORT.pending))
    return { imports, connect: supplyClock, guard: (fn) => fn };
  let help: Help | undefined;

  function guard<Guarded extends AnyFunction>(fn: Guarded): Guarded {
    return function (this: unknown, ...args: never[]) {
      const call = help?.pending();
      try {
        return fn.apply(this, args);
      } catch (thrown) {
        if (call) help!.abandon(call);
        throw thrown;
      }
    } as Guarded;
  }

  const suspending =
    (start: (...args: unknown[]) => Promise<unknown>) =>
    (...args: unknown[]): Promise<unknown> => {
      const call = help?.pending();
      const promise = start(...args);
      if (!call) return promise;
      help!.suspend(call);
      return promise.catch((thrown) => {
        help!.abandon(call);
        throw thrown;
      });
    };

  function watched(value: unknown): unknown {
    if (isSuspending(value)) return rewrapSuspending(value, suspending);
    return typeof value === "function" && !isWasmFunction(value as AnyFunction)
      ? guard(value as AnyFunction)
      : value;
  }

  const wrapped: Record<string, Record<string, unknown>> = Object.create(null);
  // Glue may serve its imports from a proxy, so they are looked up by name. The engine refuses those that are missing.
  for (const { module: from, name, kind } of importsOf(module)) {
    const offered = imports?.[from];
    if (Object(offered) !== offered) continue;
    (wrapped[from] ??= Object.create(null))[name] =
      kind === "function" ? watched(offered[name]) : offered[name];
  }
  return {
    imports: wrapped as WebAssembly.Imports,
    connect(instance) {
      const [pending, abandon, suspend] = [HOST_EXPORT.pending, HOST_EXPORT.abandon, HOST_EXPORT.suspend].map(
        (name) => findExport(instance, name)!,
      );
      supplyClock(instance);
      help = { pending, abandon, suspend };
      claimTables([instance.exports, ...Object.values(wrapped)].flatMap(Object.values), guard);
    },
    guard,
  };
}

/** Tells the module that none of its calls is running, so that those which it holds for pending have failed. */
export function abandonCalls(instance: Instrumented): void {
  findExport(instance, HOST_EXPORT.abandon)?.(0);
}
