// How the command line ends in an error.
import { diagnostic, messageOf, UsageError, WhammError } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { STDERR, write } from "../files/descriptors.js";
import { showDiagnostics } from "./terminal/streams.js";

export const BAD_USAGE = 2;
const [BAD_INPUT, INTERNAL_ERROR] = [1, 70];

/** Shows the error, and gives the exit status. */
export function explain(error: unknown, command = "COMMAND"): number {
  if (error instanceof UsageError) {
    const hint = error.diagnostics[0].hint ?? `\`whamm ${command} --help\` lists the options`;
    showDiagnostics([diagnostic("error", error.message, hint)]);
    return BAD_USAGE;
  }
  if (error instanceof WhammError) {
    showDiagnostics(error.diagnostics);
    return BAD_INPUT;
  }
  const hint = "this is a fault of whamm-ts: please report it, with the lines below";
  showDiagnostics([diagnostic("error", `internal error: ${messageOf(error)}`, hint)]);
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  write(
    STDERR,
    stack.split("\n").map((line) => `${printable(line)}\n`),
  );
  return INTERNAL_ERROR;
}
