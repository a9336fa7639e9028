// The options with which `run` and `exec` watch over a program.
import { parseAddress } from "../../attach/http/address.js";
import { UsageError } from "../../diagnostics/diagnostic.js";
import type { Arguments } from "../option-parser.js";
import { ONE } from "./option-kinds.js";

export const SUPERVISION_OPTIONS = {
  timeout: { ...ONE, describe: "Ends the program after so many seconds, and reports" },
  listen: {
    ...ONE,
    describe: "Shows the live report on this port; on HOST:PORT, metrics for other machines",
  },
} as const;

/** The time is in seconds. */
export function supervision(argv: Arguments<typeof SUPERVISION_OPTIONS>): {
  timeout?: number;
  listen?: string;
} {
  const { timeout, listen } = argv;
  if (timeout !== undefined && !(/^\d*\.?\d+$/.test(timeout) && Number(timeout) > 0))
    throw new UsageError(`--timeout takes a number of seconds, not \`${timeout}\``, "as in --timeout 2.5");
  // A wrong address should not cost the time to instrument.
  if (listen !== undefined) parseAddress(listen);
  return { timeout: timeout === undefined ? undefined : Number(timeout), listen };
}
