// The options with which `run` and `exec` watch over a program.
import type { InferredOptionTypes } from "yargs";
import { UsageError } from "../../diagnostics/diagnostic.js";
import { parsePort } from "./attach-options.js";
import { ONE } from "./option-kinds.js";

export const SUPERVISION_OPTIONS = {
  timeout: { ...ONE, describe: "Ends the program after so many seconds, and reports" },
  listen: { ...ONE, describe: "Shows the report on this port while the program runs" },
} as const;

export interface Supervision {
  /** In seconds. */
  readonly timeout?: number;
  readonly port?: number;
}

export function supervision({
  timeout,
  listen,
}: InferredOptionTypes<typeof SUPERVISION_OPTIONS>): Supervision {
  if (timeout !== undefined && !(/^\d*\.?\d+$/.test(timeout) && Number(timeout) > 0))
    throw new UsageError(`--timeout takes a number of seconds, not \`${timeout}\``, "as in --timeout 2.5");
  return {
    timeout: timeout === undefined ? undefined : Number(timeout),
    port: listen === undefined ? undefined : parsePort(listen, "--listen"),
  };
}
