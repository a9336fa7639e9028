// The expressions that are shown at every stop.
import { fail, unlessRefused } from "../../diagnostics/diagnostic.js";
import { compileQuery } from "../expressions/evaluator.js";
import type { Session } from "../session.js";
import { orError } from "../values/printer.js";
import { parseCount, type Command } from "./command.js";
import { parseFormat, printed } from "./data.js";

const check = (session: Session, text: string): unknown =>
  compileQuery(parseFormat(text)[1], session.names());

/** One whose names mean nothing here is left out. */
function show(session: Session, id: number, text: string): void {
  const isKnown = unlessRefused(
    () => check(session, text),
    () => false,
  );
  if (isKnown) session.say(`${id}: ${text} = ${orError(() => printed(session, text)!)}`);
}

export function showDisplays(session: Session): void {
  for (const [id, text] of session.displays) show(session, id, text);
}

export function listDisplays(session: Session): void {
  session.sayAll(
    [...session.displays].map(([id, text]) => `${id}: ${text}`),
    "There are no displays.",
  );
}

export const DISPLAYS: readonly Command[] = [
  {
    usage: "display[/FORMAT] [EXPRESSION]",
    summary: "Print an expression at every stop where its names are known",
    takes: "expression",
    yields: true,
    run(session, text) {
      if (!text) return showDisplays(session);
      check(session, text);
      session.displays.set(++session.lastDisplay, text);
      show(session, session.lastDisplay, text);
    },
  },
  {
    usage: "undisplay [NUMBER...]",
    summary: "Clear these displays, or all",
    yields: true,
    run({ displays }, argument) {
      const ids = argument
        ? argument.split(/[\s,]+/).map((word) => parseCount(word, 0))
        : [...displays.keys()];
      const unknown = ids.find((id) => !displays.has(id));
      if (unknown !== undefined) fail(`there is no display ${unknown}`, "`info display` lists them");
      for (const id of ids) displays.delete(id);
    },
  },
];
