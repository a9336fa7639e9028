// The events of the provider `source`, and the rules that name them. No glob on the provider reaches them.
import { fail, type Span } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { EVENTS, type Event } from "./events.js";
import { globMatcher } from "./glob.js";

export const SOURCE_EVENTS: readonly Event[] = Object.entries({
  "func:entry": "A call of a function of the source starts, also where it was inlined.",
  "func:exit": "That call returns.",
  line: "A line is about to run, where the debugger's `break` stops.",
}).map(([name, doc], at) => ({ id: EVENTS.length + at, package: "source", name, doc }));

export const [SOURCE_ENTRY, SOURCE_EXIT, SOURCE_LINE] = SOURCE_EVENTS;

/** How a rule for the event is written. */
export const formOf = ({ name }: Event): string =>
  name === "line" ? "source:line:FILE:LINE" : `source:${name.replace(":", ":NAME:")}`;

export const isSourceRule = ([provider]: readonly string[]): boolean => provider === "source";

export function expandSourceRule(parts: readonly string[], span?: Span): Event[] {
  const [, group = "", subject, last] = parts;
  const refuse = (what: string, hint?: string): never =>
    fail(
      `the rule \`${parts.join(":")}\` ${what}`,
      hint ?? `write ${SOURCE_EVENTS.map(formOf).join(", ")}`,
      span,
    );
  if (group !== "func" && group !== "line") refuse("names no event", didYouMean(group, ["func", "line"]));
  if (last === undefined) refuse("is not complete");
  if (group === "line") {
    if (!subject || /[*?]/.test(subject)) refuse("names no file", "write the last parts of its path");
    if (!/^(\*|[1-9]\d{0,8}(\|[1-9]\d{0,8})*)$/.test(last))
      refuse("names no line", "write a number, several with `|` between them, or `*`");
    return [SOURCE_LINE];
  }
  const matches = globMatcher((last || "*").split("|"), span);
  const events = [SOURCE_ENTRY, SOURCE_EXIT].filter(({ name }) => matches(name.replace("func:", "")));
  return events.length > 0 ? events : refuse("names no mode", "end it with `entry` or `exit`");
}
