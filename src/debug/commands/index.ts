// From a line of input to a command.
import { fail, WhammError } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { completeExpression, completionAmong } from "../completion.js";
import type { Session } from "../session.js";
import { CHANGING } from "./changing.js";
import { aligned, nameOf, type Command } from "./command.js";
import { DATA } from "./data.js";
import { DISPLAYS } from "./displays.js";
import { FRAMES } from "./frames.js";
import { INFO } from "./info.js";
import { LISTING } from "./listing.js";
import { REVERSE, RUNNING } from "./running.js";
import { STOPPING } from "./stopping.js";

const HELP: Command = {
  usage: "help [COMMAND]",
  aliases: ["h"],
  summary: "List the commands, or explain one",
  takes: "command",
  run(session, word) {
    if (!word) return session.sayAll(aligned(COMMANDS.map(({ usage, summary }) => [usage, summary])));
    const { usage, aliases, summary, details = [] } = findCommand(word);
    session.say(
      usage,
      ...[`${summary}.`, ...details, ...(aliases ? [`Also: ${aliases.join(", ")}`] : [])].map(
        (line) => `  ${line}`,
      ),
    );
  },
};

const QUIT: Command = {
  usage: "quit",
  aliases: ["q", "exit"],
  summary: "End the debugger, and the program with it",
  run: (session) => void (session.hasQuit = true),
};

const COMMANDS: readonly Command[] = [
  ...STOPPING,
  ...RUNNING,
  ...REVERSE,
  ...FRAMES,
  ...LISTING,
  ...DATA,
  ...DISPLAYS,
  ...CHANGING,
  INFO,
  HELP,
  QUIT,
];
const NAMES = COMMANDS.map(nameOf);

function candidatesFor(word: string): Command[] {
  const exact = COMMANDS.filter((each) => nameOf(each) === word || each.aliases?.includes(word));
  const started = COMMANDS.filter((each) => nameOf(each).startsWith(word));
  return [exact, started.filter(({ yields }) => !yields), started].find(({ length }) => length > 0) ?? [];
}

/** By its name, an alias, or a start of its name that no other shares. */
function findCommand(word: string): Command {
  const found = candidatesFor(word);
  if (found.length > 1) fail(`\`${word}\` may be ${found.map(nameOf).join(" or ")}`);
  return found[0] ?? fail(`\`${word}\` is not a command`, didYouMean(word, NAMES) ?? "`help` lists them");
}

const split = (line: string): [word: string, rest: string] =>
  /^\s*(reverse-\w*|\w+|\S*)(.*)$/s.exec(line)!.slice(1) as [string, string];

/** Runs one line. A mistake gets a message. Gives the line that repeats the command, if it is one to repeat. */
export function execute(session: Session, line: string): string | undefined {
  const [word, rest] = split(line);
  if (word === "" || word.startsWith("#")) return undefined;
  try {
    const command = findCommand(word);
    const [name, argument] = [nameOf(command), rest.trim()];
    if (argument && command.usage === name) fail(`\`${name}\` takes no argument`);
    command.run(session, argument);
    return command.repeats ? (name === "list" ? name : line) : undefined;
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    session.settings.complain(error.diagnostics);
    return undefined;
  }
}

function wordsFor(session: Session, takes: Exclude<Command["takes"], "expression">): readonly string[] {
  const { symbols } = session;
  if (takes === "command") return NAMES;
  if (takes !== "location") return takes ?? [];
  return [
    ...symbols.allNames,
    ...[...(symbols.lines?.files() ?? [])].map((file) => `${symbols.fileName(file)}:`),
  ];
}

/** The words that the end of a line may become, and that end. */
export function complete(session: Session, line: string): [words: string[], start: string] {
  const [word, rest] = split(line);
  const [command, other] = candidatesFor(word);
  const takes =
    rest === "" ? "command" : other ? undefined : /\sif\s/.test(rest) ? "expression" : command?.takes;
  if (takes === "expression") return completeExpression(session, rest, session.selected);
  return completionAmong(wordsFor(session, takes), /\S*$/.exec(line)![0]);
}
