// A debug build without a session, for measuring what it costs.
import { TRAP_STATUS } from "../run/ending.js";
import { scanModule } from "../wasm/input.js";
import { Breakpoints } from "./breakpoints.js";
import { DebugBuild } from "./code/build.js";
import { Run, TO_THE_END, type RunSettings } from "./run.js";

/**
 * Makes the debug build of a module. Each call of the result instantiates it, and gives a function that runs that
 * instance to its end as `whamm debug` does, with no breakpoint, and returns the exit status.
 */
export function prepareDebugRuns(bytes: Uint8Array): (settings?: RunSettings) => () => number {
  const build = new DebugBuild(scanModule(bytes, "the application"));
  return (settings = {}) => {
    const run = new Run(build, new Breakpoints(), settings);
    return () => {
      const stop = run.proceed(TO_THE_END);
      return stop.kind === "exit" ? stop.status : TRAP_STATUS;
    };
  };
}
