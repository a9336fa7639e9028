import { printable } from "../diagnostics/render.js";
import { shorten } from "../report/table/text-width.js";
import { isTerminal, STDERR, terminalWidth, write } from "./streams.js";

/** Less code than this is done before anyone wonders. */
const SMALLEST_TOTAL = 500_000;
const BAR_WIDTH = 20;
const CLEAR_LINE = "\r\x1b[K";

export interface ProgressBar {
  readonly update: (done: number, total: number) => void;
  readonly clear: () => void;
}

/** Undefined unless standard error is a terminal that can redraw a line. */
export function progressBar(title: string): ProgressBar | undefined {
  if (!isTerminal(STDERR) || process.env.TERM === "dumb") return undefined;
  const label = shorten(
    printable(title),
    Math.max(8, (terminalWidth(STDERR) ?? 80) - BAR_WIDTH - 12),
    "middle",
  );
  let shown: number | undefined;
  return {
    update(done, total) {
      const percent = Math.floor((100 * done) / total);
      if (total < SMALLEST_TOTAL || percent === shown) return;
      shown = percent;
      const bar = "#".repeat((BAR_WIDTH * percent) / 100).padEnd(BAR_WIDTH);
      write(STDERR, `${CLEAR_LINE}${label} [${bar}] ${percent < 100 ? `${percent}%` : "writing"}`);
    },
    clear() {
      if (shown !== undefined) write(STDERR, CLEAR_LINE);
    },
  };
}
