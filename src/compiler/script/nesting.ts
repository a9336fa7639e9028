// Later stages recurse over a script's trees, so their depth is limited here. Chains of operators are flat.
import { fail, type Span } from "../../diagnostics/diagnostic.js";

export const MAX_NESTING = 250;
/** Each arm of an `if` or `switch` nests inside the one before it, up to this many. */
export const MAX_NESTED_ARMS = 32;

export function refuseNesting(span: Span): never {
  fail(
    `the script nests more than ${MAX_NESTING} levels deep`,
    "use variables for the inner parts; `a || b || c` without parentheses may be of any length",
    { ...span, end: span.start + 1 },
  );
}

export function requireShallow(root: object): void {
  const pending: [part: object, depth: number][] = [[root, 0]];
  for (let next; (next = pending.pop());) {
    const [part, above] = next;
    const { kind, span, arms, cases } = part as { kind?: string; span: Span; arms?: []; cases?: [] };
    const depth = above + (kind ? Math.min((arms ?? cases)?.length || 1, MAX_NESTED_ARMS) : 0);
    if (depth > MAX_NESTING) refuseNesting(span);
    for (const child of Object.values(part)) {
      if (typeof child === "object" && child !== null && child !== span) pending.push([child, depth]);
    }
  }
}
