import { printable } from "../diagnostics/render.js";
import type { FormatContext } from "./context.js";
import type { Row } from "../state/row.js";
import { pathOf, profilesOf, refuseWithoutProfile, type Profile } from "./stacks.js";
import { addExactly, type Numeric } from "../state/values.js";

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
    for (const stack of stacks) {
      const path = [...root, ...pathOf(stack)].map(frameText).join(";");
      weights.set(path, addExactly(weights.get(path) ?? 0, stack.weight));
    }
    for (const [path, weight] of weights) {
      yield `${path} ${String(weight).includes("e") ? weight.toLocaleString("en-US", PLAIN_DECIMAL) : weight}\n`;
    }
  }
}

export function formatFolded(rows: readonly Row[], context: FormatContext): Iterable<string> {
  const profiles = profilesOf(rows, context);
  return profiles.length > 0 ? lines(profiles) : refuseWithoutProfile("folded");
}
