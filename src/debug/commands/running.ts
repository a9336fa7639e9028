// The commands that let the program run.
import { fail } from "../../diagnostics/diagnostic.js";
import { resolveLocation } from "../locations.js";
import * as motions from "../motions.js";
import { resultsOf } from "../results.js";
import type { Stop } from "../run.js";
import type { Session } from "../session.js";
import { valueText } from "../values/printer.js";
import { parseCount, type Command } from "./command.js";
import { currentFile } from "./listing.js";
import { identityOf, showStop } from "./stops.js";

/** Words part at spaces, except in quotes. `< FILE` names the standard input. */
function restart(session: Session, argument: string): void {
  const words: string[] = argument.match(/<|(?:"[^"]*"|'[^']*'|[^\s"'<])+|["']/g) ?? [];
  if (words.some((word) => /^["']$/.test(word))) fail("a quote is not closed");
  const unquoted = (word: string): string => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2");
  const [sign, input] = words.includes("<") ? words.splice(words.indexOf("<"), 2) : [];
  if (sign && !input) fail("a file is missing after `<`");
  if (words.some((word) => /^[<>|]/.test(word)))
    fail("only the input can be redirected, and only once", "quote the argument");
  session.restart(words.map(unquoted), input && unquoted(input));
}

function start(session: Session, argument: string): void {
  restart(session, argument);
  showStop(session, motions.enterProgram(session));
}

function repeat(session: Session, count: number, move: () => Stop, withInstruction = false): void {
  const known = identityOf(session, session.callAt(0));
  let stop = move();
  for (let done = 1; done < count && stop.kind === "goal"; done++)
    stop = session.settings.isInterrupted?.() ? { kind: "interrupt" } : move();
  showStop(session, stop, { known, withInstruction });
}

function finish(session: Session): void {
  const call = session.requireRunning();
  const stop = motions.finish(session);
  const texts = resultsOf(session, call)?.map((value) => valueText(session, value, { isTyped: true }));
  showStop(session, stop, { notes: texts && [`Returned ${texts.join(", ")}`] });
}

function until(session: Session, place: string): void {
  session.requireRunning();
  const spots = place ? resolveLocation(session.symbols, place, currentFile(session)) : undefined;
  repeat(session, 1, () => motions.until(session, spots));
}

function stepper(name: string, alias: string, summary: string): Command {
  const isReverse = name.startsWith("reverse-");
  const stride = { byLine: !name.endsWith("i"), enters: name.includes("step") };
  const move = isReverse ? motions.reverseStep : motions.step;
  return {
    usage: `${name} [COUNT]`,
    aliases: [alias],
    summary,
    repeats: true,
    yields: isReverse,
    run: (session, argument) =>
      repeat(session, parseCount(argument, 1), () => move(session, stride), !stride.byLine),
  };
}

export const RUNNING: readonly Command[] = [
  {
    usage: "run [ARG...] [< FILE]",
    aliases: ["r"],
    summary: "Run the program from its start",
    details: [
      "The arguments replace those after -- on the command line, for later runs too.",
      "FILE is the standard input of this run.",
    ],
    run(session, argument) {
      restart(session, argument);
      showStop(session, motions.resume(session));
    },
  },
  {
    usage: "start [ARG...] [< FILE]",
    summary: "The same, and stop in main or the invoked function",
    run: start,
  },
  {
    usage: "continue",
    aliases: ["c"],
    summary: "Go on, until the next stop or Ctrl-C",
    repeats: true,
    run(session) {
      session.requireRunning();
      showStop(session, motions.resume(session));
    },
  },
  stepper("step", "s", "Run one source line, or else one instruction; enter calls"),
  stepper("next", "n", "The same, without entering calls"),
  stepper("stepi", "si", "Run one instruction; enter calls"),
  stepper("nexti", "ni", "The same, without entering calls"),
  { usage: "finish", summary: "Run until the selected frame returns", repeats: true, run: finish },
  {
    usage: "until [PLACE]",
    summary: "Run to a later line, and so out of a loop, or to a place",
    details: ["It also stops when the selected frame returns."],
    takes: "location",
    repeats: true,
    yields: true,
    run: until,
  },
];

export const REVERSE: readonly Command[] = [
  {
    usage: "reverse-continue",
    aliases: ["rc"],
    summary: "Go back to the last breakpoint, or to the last change of what is watched",
    details: [
      "At a watchpoint it stops ahead of the write.",
      "Going back past a `set`, `skip` or `return` undoes it.",
    ],
    repeats: true,
    yields: true,
    run: (session) => showStop(session, motions.reverseContinue(session)),
  },
  stepper("reverse-step", "rs", "Go back to the start of the last line; enter calls"),
  stepper("reverse-next", "rn", "The same, without entering calls"),
  stepper("reverse-stepi", "rsi", "Go back by one instruction; enter calls"),
  stepper("reverse-nexti", "rni", "The same, without entering calls"),
  {
    usage: "reverse-finish",
    summary: "Go back to the call of the selected frame",
    repeats: true,
    yields: true,
    run: (session) => showStop(session, motions.reverseFinish(session)),
  },
];
