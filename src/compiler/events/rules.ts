// From the text of a rule to the events that it names.
import { fail, type Span } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { EVENTS, isAtBoundary, type Event } from "./events.js";
import { globMatcher, isPlain } from "./glob.js";

/** Earlier releases of whamm wrote `_if` and `i32.atomic_rmw8_add_u`, and the monitors of its paper still do. */
function respelt(name: string): string {
  return name.replace(/^_(?=(if|else|loop|return)$)/, "").replace(/(atomic|rmw\d*)_/g, "$1.");
}

function matcherOf(part: string): (name: string) => boolean {
  const globs = (part || "*").toLowerCase().split("|");
  return globMatcher(globs.map((glob) => (isPlain(glob) ? respelt(glob) : glob)));
}

const spellsOut = (part: string | undefined, name: string): boolean =>
  (part ?? "").toLowerCase().split("|").includes(name);

/** Whether a rule names the event outright, and not through a glob. */
export const namesOutright = (parts: readonly string[], event: Event): boolean =>
  event.name ? spellsOut(parts[2], event.name) : spellsOut(parts[1], event.package);

/** The events that match the parts given; absent parts match anything. */
export function eventsUnder(parts: readonly string[]): Event[] {
  const [provider, group, name, mode] = [0, 1, 2, 3].map((position) => matcherOf(parts[position] ?? ""));
  if (!provider("wasm")) return [];
  return EVENTS.filter((event) => group(event.package) && name(event.name) && mode(event.mode ?? ""));
}

function explainMiss(parts: readonly string[], span?: Span): never {
  const text = parts.join(":");
  const depth = parts.findIndex((_, position) => eventsUnder(parts.slice(0, position + 1)).length === 0);
  if (depth < 0) {
    const [{ mode }] = eventsUnder(parts);
    if (mode)
      fail(
        `the rule \`${text}\` names no mode`,
        `for example \`${parts.slice(0, 3).join(":")}:before\``,
        span,
      );
    fail(`the rule \`${text}\` names no event`, `\`whamm info --rule ${text}\` lists them`, span);
  }
  const above = eventsUnder(parts.slice(0, depth));
  const known = [
    ...new Set(above.map((event) => ["wasm", event.package, event.name, event.mode ?? ""][depth])),
  ];
  const choices = known.filter(Boolean);
  const what = ["provider", "package", "event", "mode"][depth];
  const listing = choices.length < 9 ? `choose from ${choices.join(", ")}` : "`whamm info` lists the events";
  fail(
    `\`${parts[depth]}\` matches no ${what}${depth > 0 ? ` of \`${parts.slice(0, depth).join(":")}\`` : ""}`,
    choices.length === 0 ? `leave the ${what} out` : (didYouMean(parts[depth], choices) ?? listing),
    span,
  );
}

/** The alternatives among a rule's events that name none, as a misspelt one does. */
export function idleAlternatives(parts: readonly string[]): string[] {
  const alternatives = new Set(parts[2]?.split("|"));
  if (alternatives.size < 2) return [];
  return [...alternatives].filter((each) => eventsUnder([parts[0], parts[1], each]).length === 0);
}

export function expandRule(written: readonly string[], span?: Span): Event[] {
  const partCount = (event: Event): number => (event.mode ? 4 : event.name ? 3 : 2);
  const events = eventsUnder(written).filter(
    (event) =>
      partCount(event) === written.length &&
      (!event.byNameOnly || namesOutright(written, event)) &&
      (!(event.package === "run" || event.package === "heap" || isAtBoundary(event)) ||
        spellsOut(written[1], event.package)) &&
      (event.mode !== "commit" || spellsOut(written[3], "commit")),
  );
  return events.length > 0 ? events : explainMiss(written, span);
}
