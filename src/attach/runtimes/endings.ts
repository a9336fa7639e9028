// The ways in which a thread of Bun or Deno ends, and still runs code.
import { createRequire } from "node:module";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { interceptCalls, type Interceptor } from "../hook/intercept.js";
import { Bun } from "./runtime.js";

/**
 * `end` runs after the program's own listeners, which may still call its modules. `snapshot` runs at events that may or
 * may not end the thread.
 */
export function watchEndings(end: () => void, snapshot: () => void): void {
  const [listen, on] = [addEventListener.bind(globalThis), process.on.bind(process)];
  // Which of the two events Deno emits depends on how the thread ends.
  function listenLast(): void {
    process.off("exit", end);
    on("exit", end);
    removeEventListener("unload", end);
    if (!Bun) listen("unload", end);
  }
  const stayingLast: Interceptor = (add, args) => {
    const result = add(...args);
    if (args[0] === "exit" || args[0] === "unload") listenLast();
    return result;
  };
  listenLast();
  for (const name of ["on", "once", "addListener"]) interceptCalls(process, name, stayingLast);
  interceptCalls(globalThis, "close", (close, args) => (end(), close(...args)));
  // `bun test` emits no event as it ends. Outside of a test, this call throws.
  if (Bun) return orNothing(() => createRequire(import.meta.url)("bun:test").afterAll(end));
  interceptCalls(globalThis, "addEventListener", stayingLast);
  for (const name of ["error", "unhandledrejection"]) listen(name, snapshot);
}
