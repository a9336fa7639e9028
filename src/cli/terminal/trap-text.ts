import { printable } from "../../diagnostics/render.js";
import type { Trap } from "../../run/ending.js";
import { STACK_MEGABYTES } from "../../run/thread.js";
import { demangle } from "../../symbols/demangle.js";

function headline({ kind, reason }: Trap): string {
  switch (kind) {
    case "trap":
      return `the program trapped: ${reason}`;
    case "script":
      return `the script stopped the program: ${reason}`;
    case "exception":
      return "the program threw an exception that nothing caught";
    case "stack overflow":
      return `the program trapped: stack overflow, past ${STACK_MEGABYTES} MB of calls`;
  }
}

/** The error, and under it the innermost functions. Recursion is shown once. */
export function trapText(trap: Trap): string {
  const frames = trap.frames.filter((name, index) => name !== trap.frames[index - 1]);
  const lines = [`error: ${headline(trap)}`, ...frames.map((name) => `  in ${demangle(name)}`)];
  return lines.map((line) => `${printable(line)}\n`).join("");
}
