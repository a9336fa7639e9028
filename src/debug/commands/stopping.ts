// The commands that set and clear breakpoints and watchpoints.
import { fail } from "../../diagnostics/diagnostic.js";
import { plural } from "../../diagnostics/plural.js";
import type { Facts, Point } from "../breakpoints.js";
import { resolveLocation } from "../locations.js";
import { spotOf } from "../machine/frame.js";
import type { Session } from "../session.js";
import { addPoint, breakFacts, CATCH_THROW, conditionFor, watchFacts } from "../setting.js";
import { aligned, parseCount, required, type Command } from "./command.js";
import { currentFile } from "./listing.js";

/** `makeFacts` takes what stands before `if`. */
function add(session: Session, argument: string, makeFacts: (subject: string) => Facts): void {
  const [, subject, condition] = /^(.*?)(?:(?:^|\s+)if\b\s*(.*))?$/s.exec(argument)!;
  if (condition !== undefined) required(condition, "the condition", "break divide if local1 == 0");
  const { kind, id, label } = addPoint(session, makeFacts(subject), condition);
  session.say(`${kind === "watch" ? "Watchpoint" : "Breakpoint"} ${id}: ${label}`);
}

function addBreakpoint(session: Session, argument: string, isTemporary: boolean): void {
  const { symbols, selected } = session;
  add(session, argument, (place) => {
    const spots =
      place === "" && selected
        ? [{ ...spotOf(selected.frame), inlined: selected.inlined }]
        : resolveLocation(symbols, required(place, "the place", "break main"), currentFile(session));
    return { ...breakFacts(session, spots), isTemporary };
  });
}

function pointNumbered({ points }: Session, word: string): Point {
  const id = parseCount(word, 0);
  return (
    points.all.find((each) => each.id === id) ??
    fail(`there is no breakpoint or watchpoint ${id}`, "`info breakpoints` lists them")
  );
}

/** Without a number, all. */
const pointsNumbered = (session: Session, words: string): Point[] =>
  words ? words.split(/[\s,]+/).map((word) => pointNumbered(session, word)) : session.points.all;

function firstAndRest(session: Session, argument: string, example: string): [Point, string] {
  const [, word, rest] = /^(\S*)\s*(.*)$/s.exec(required(argument, "the number of the point", example))!;
  return [pointNumbered(session, word), rest];
}

const switching = (name: string, summary: string, isEnabled: boolean): Command => ({
  usage: `${name} [NUMBER...]`,
  summary,
  yields: true,
  run: (session, argument) =>
    pointsNumbered(session, argument).forEach((point) => (point.isEnabled = isEnabled)),
});

export function listPoints(session: Session): void {
  const rows = session.points.all.map(
    ({ id, kind, isTemporary, label, condition, hits, isEnabled, ignores }) => [
      String(id),
      isTemporary ? "tbreak" : kind,
      label + (condition ? ` if ${condition.text}` : ""),
      `${hits} ${plural(hits, "hit")}${ignores > 0 ? `, ignores the next ${ignores}` : ""}${isEnabled ? "" : ", disabled"}`,
    ],
  );
  session.sayAll(aligned(rows), "There are no breakpoints or watchpoints.");
}

export const STOPPING: readonly Command[] = [
  {
    usage: "break [PLACE] [if CONDITION]",
    aliases: ["b"],
    summary: "Stop at FUNCTION, FUNCTION+PC or FILE:LINE",
    details: [
      "#3 is the function with the index 3. An import stands for its direct calls.",
      "A number alone is a line of the current file. With no PLACE, it is where the selected frame stands.",
      "CONDITION is an expression as `print` takes it: break fib if n == 2",
    ],
    takes: "location",
    run: (session, argument) => addBreakpoint(session, argument, false),
  },
  {
    usage: "tbreak [PLACE] [if CONDITION]",
    summary: "The same, for one stop",
    takes: "location",
    run: (session, argument) => addBreakpoint(session, argument, true),
  },
  {
    usage: "watch VALUE | ADDRESS[, LENGTH]",
    summary: "Stop when a global, a value in memory or a range of memory changes",
    details: [
      "watch total",
      "watch node->key if node->key < 0",
      "watch global0",
      "watch 0x400, 16",
      "It watches the place that the value has now.",
    ],
    takes: "expression",
    run: (session, argument) =>
      add(session, argument, (text) =>
        watchFacts(session, required(text, "what to watch", "watch 0x400, 16")),
      ),
  },
  {
    usage: "catch throw",
    summary: "Stop ahead of every instruction that throws an exception",
    takes: ["throw"],
    yields: true,
    run: (session, argument) =>
      add(session, argument, (word) => (word === "throw" ? CATCH_THROW : fail("`catch` takes `throw`"))),
  },
  {
    usage: "condition NUMBER [CONDITION]",
    summary: "Give a point a new condition, or none",
    takes: "expression",
    yields: true,
    run(session, argument) {
      const [point, text] = firstAndRest(session, argument, "condition 1 n > 2");
      point.condition = text ? conditionFor(session, point, text) : undefined;
      if (!text) session.say(`Breakpoint ${point.id} now has no condition.`);
    },
  },
  {
    usage: "ignore NUMBER COUNT",
    summary: "Pass over the next hits of a point",
    yields: true,
    run(session, argument) {
      const [point, count] = firstAndRest(session, argument, "ignore 1 100");
      point.ignores = parseCount(required(count, "the count", "ignore 1 100"), 0, 0);
      session.say(
        `Will ignore the next ${point.ignores} ${plural(point.ignores, "hit")} of ${point.kind}point ${point.id}.`,
      );
    },
  },
  switching("disable", "Switch these points off, or all", false),
  switching("enable", "Switch them on again", true),
  {
    usage: "delete [NUMBER...]",
    aliases: ["d"],
    summary: "Clear these breakpoints and watchpoints, or all",
    run: (session, argument) =>
      pointsNumbered(session, argument).forEach(({ id }) => session.points.delete(id)),
  },
];
