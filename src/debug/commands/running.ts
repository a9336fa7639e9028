// The commands that let the program run.
import { fail } from "../../diagnostics/diagnostic.js";
import { spotOf, type Frame } from "../machine/frame.js";
import { TO_THE_END, type Goal, type Stop } from "../run.js";
import type { Session } from "../session.js";
import { INTO_INSTRUCTION, LineStep, overInstruction, untilReturn } from "../stepping.js";
import { rawText } from "../values.js";
import { parseCount, type Command } from "./command.js";
import { showStop } from "./stops.js";

function proceed(session: Session, goal: Goal): Stop {
  session.level = 0;
  session.listMore = undefined;
  return session.run.proceed(goal);
}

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
  const { symbols, run } = session;
  const spot = symbols.afterPrologue(run.firstOf(symbols.functionsNamed("main")));
  const isReached = (frame: Frame): boolean => frame.index === spot.index && spotOf(frame).fid === spot.fid;
  showStop(session, proceed(session, { ...TO_THE_END, spot, isReached }));
}

function step(
  session: Session,
  argument: string,
  { byLine, enters }: { byLine: boolean; enters: boolean },
): void {
  const count = parseCount(argument, 1);
  session.requireFrame();
  const { machine, symbols, settings } = session;
  const known = machine.frames.at(-1);
  let stop: Stop = { kind: "goal" };
  for (let done = 0; done < count && stop.kind === "goal"; done++) {
    const { fid } = spotOf(machine.frames.at(-1)!);
    const hasLines = byLine && symbols.hasLines(fid);
    const goal = hasLines
      ? new LineStep(machine, symbols, enters)
      : enters
        ? INTO_INSTRUCTION
        : overInstruction(machine);
    stop = settings.isInterrupted?.() ? { kind: "interrupt" } : proceed(session, goal);
  }
  showStop(session, stop, { known, withInstruction: !byLine });
}

function finish(session: Session): void {
  const { results } = session.requireFrame().layout.code.type;
  const { machine, build } = session;
  const depth = machine.frames.length - 1 - session.level;
  const stop = proceed(session, untilReturn(machine, depth));
  showStop(session, stop);
  if (stop.kind === "exit" || machine.returnedTo !== depth || results.length === 0) return;
  session.say(`Returned ${results.map((type, at) => rawText(build, type, machine.results[at])).join(", ")}`);
}

function stepper(usage: string, alias: string, summary: string, byLine: boolean, enters: boolean): Command {
  return {
    usage: `${usage} [COUNT]`,
    aliases: [alias],
    summary,
    repeats: true,
    run: (session, argument) => step(session, argument, { byLine, enters }),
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
      showStop(session, proceed(session, TO_THE_END));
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
      session.requireFrame();
      showStop(session, proceed(session, TO_THE_END));
    },
  },
  stepper("step", "s", "Run one source line, or else one instruction; enter calls", true, true),
  stepper("next", "n", "The same, without entering calls", true, false),
  stepper("stepi", "si", "Run one instruction; enter calls", false, true),
  stepper("nexti", "ni", "The same, without entering calls", false, false),
  { usage: "finish", summary: "Run until the selected frame returns", repeats: true, run: finish },
];
