import { fail } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import type { FormatContext } from "./context.js";
import type { Row } from "../image/row.js";
import { profilesOf, type Profile } from "./stacks.js";
import { addExactly, type Numeric } from "../image/values.js";

// Flame graph tools read no exponents.
const PLAIN_DECIMAL = { useGrouping: false, maximumSignificantDigits: 17 } as const;

function frameText(frame: string): string {
  return printable(frame).replaceAll(";", ",") || "(unnamed)";
}

function* lines(profiles: readonly Profile[]): Iterable<string> {
  for (const { name, stacks } of profiles) {
    const root = profiles.length > 1 ? [name] : [];
    // Different stacks can read alike once they are demangled.
    const weights = new Map<string, Numeric>();
    for (const { frames, weight } of stacks) {
      const path = [...root, ...frames].map(frameText).join(";");
      weights.set(path, addExactly(weights.get(path) ?? 0, weight));
    }
    for (const [path, weight] of weights) {
      yield `${path} ${String(weight).includes("e") ? weight.toLocaleString("en-US", PLAIN_DECIMAL) : weight}\n`;
    }
  }
}

export function formatFolded(rows: readonly Row[], { demangle }: FormatContext): Iterable<string> {
  const profiles = profilesOf(rows, demangle);
  if (profiles.length === 0) {
    fail(
      "the folded format needs a map from stacks to numbers, or a number for each site, and this report has neither",
      "use `-p profile` for call stacks, or `-p hotness` for a sum for each function",
    );
  }
  return lines(profiles);
}
