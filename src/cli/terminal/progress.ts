import { printable } from "../../diagnostics/render.js";
import { STDERR, write } from "../../files/descriptors.js";
import type { Progress } from "../../operations/options.js";
import { shorten } from "../../report/table/cells.js";
import { isTerminal, terminalWidth } from "./streams.js";

/** A module of fewer bytes is done before anyone wonders. */
const SMALLEST_MODULE = 500_000;
const BAR_WIDTH = 20;
const CLEAR_LINE = "\r\x1b[K";

/** Undefined unless the module is large, and standard error is a terminal that can redraw a line. */
export function progressBar(title: string, moduleSize: number): Progress | undefined {
  if (moduleSize < SMALLEST_MODULE || !isTerminal(STDERR) || process.env.TERM === "dumb") return undefined;
  const label = shorten(
    printable(title),
    Math.max(8, (terminalWidth(STDERR) ?? 80) - BAR_WIDTH - 12),
    "middle",
  );
  let shown: string | undefined;
  const show = (percent: number, state: string): void => {
    if (state === shown) return;
    shown = state;
    const bar = "#".repeat((BAR_WIDTH * percent) / 100).padEnd(BAR_WIDTH);
    write(STDERR, `${CLEAR_LINE}${label} [${bar}] ${state}`);
  };
  // Binaryen tells nothing while it reads or writes.
  show(0, "reading");
  return {
    update(done, total) {
      if (done === 0) return;
      const percent = Math.floor((100 * done) / total);
      show(percent, percent < 100 ? `${percent}%` : "writing");
    },
    clear: () => write(STDERR, CLEAR_LINE),
  };
}
