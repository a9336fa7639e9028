// From the words of a command line to an exit status.
import { existsSync, readFileSync } from "node:fs";
import yargs, { type Argv } from "yargs";
import { builtInProbeNames } from "../compiler/built-in-probes.js";
import { diagnostic, messageOf, WhammError } from "../diagnostics/diagnostic.js";
import { printable } from "../diagnostics/render.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { COMMANDS, type Command } from "./commands/index.js";
import { STDERR, STDOUT, write } from "../files/descriptors.js";
import { showDiagnostics, terminalWidth } from "./terminal/streams.js";
import { UsageError } from "../diagnostics/diagnostic.js";
import { spellOut } from "./options/words.js";
import { usageHint } from "./usage-hints.js";

const [BAD_INPUT, BAD_USAGE, INTERNAL_ERROR] = [1, 2, 70];
const HELP_WIDTH = 100;
const OVERVIEW = `Instruments WebAssembly modules with probe scripts.

  whamm script.mm app.wasm [-o output.wasm]   short for \`whamm instr\`
  whamm run -p hotness app.wasm               run with a built-in probe
  whamm COMMAND --help                        the options of a command`;

const version = (): string =>
  JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;

function newParser(): Argv {
  return yargs()
    .scriptName("whamm")
    .locale("en")
    .parserConfiguration({
      "boolean-negation": false,
      "camel-case-expansion": false,
      "dot-notation": false,
      "greedy-arrays": false,
      "parse-numbers": false,
      "parse-positional-numbers": false,
      "populate--": true,
    })
    .wrap(Math.min(HELP_WIDTH, terminalWidth(STDOUT) ?? HELP_WIDTH))
    .version(false)
    .alias("help", "h")
    .strict();
}

function overview(): Promise<string> {
  const parser = newParser().usage(OVERVIEW).option("version", { alias: "V", describe: "Show the version" });
  for (const { usage, summary } of COMMANDS) parser.command(usage, summary);
  return parser.getHelp();
}

const flag = (name: string): string => (name.length > 1 ? `--${name}` : `-${name}`);

/** Puts the most common complaints of yargs in the user's terms. */
function reword(problem: string, usage: string): string {
  return (problem[0].toLowerCase() + problem.slice(1))
    .replace(/\s+/g, " ")
    .replace(/^not enough non-option.*/, `an argument is missing: whamm ${usage}`)
    .replace(/^not enough arguments following: (.*)/, (_, name) => `${flag(name)} needs a value`)
    .replace(
      /^invalid values: Argument: (\S+), Given: (.*?), Choices: /,
      (_, name, given) => `${flag(name)} cannot be ${given}: choose from `,
    );
}

/** yargs gathers the values of a repeated option, even of one that takes a single value. */
function refuseRepeats(argv: Record<string, unknown>, declared: unknown): true {
  const { array, key } = declared as { array: string[]; key: Record<string, boolean> };
  const repeated = Object.keys(key).find((name) => Array.isArray(argv[name]) && !array.includes(name));
  if (repeated) throw new UsageError(`${flag(repeated)} is given more than once`);
  return true;
}

async function runCommand(
  { name, usage, summary, load }: Command,
  given: readonly string[],
): Promise<number> {
  const file = await load();
  const words = spellOut(given);
  const variadic = /(\w+)\.\./.exec(usage)?.[1] ?? [];
  // For any but a default command, yargs lays out the help text on every run.
  const parser = newParser()
    .scriptName(`whamm ${name}`)
    .command(
      usage.replace(name, () => "$0"),
      summary,
      (each) => file.options(each.array(variadic)).check(refuseRepeats),
    );
  let [problem, help] = ["", ""];
  const argv = parser.parseSync(words, {}, (error, _, output) => {
    [problem, help] = [error?.message ?? "", output];
  });
  if (problem) throw new UsageError(reword(problem, usage), usageHint(name, problem));
  if (!help) return (await file.handler(argv, words)) ?? 0;
  write(STDOUT, `${help}\n`);
  return 0;
}

/** Without the name of a command, the words are those of `instr`. */
function chooseCommand(words: readonly string[]): [Command, readonly string[]] {
  const [first] = words;
  const named = COMMANDS.find(({ name }) => name === first);
  if (named) return [named, words.slice(1)];
  if (/^[a-z]+$/i.test(first) && !existsSync(first)) {
    const names = COMMANDS.map(({ name }) => name);
    const hint = builtInProbeNames().includes(first)
      ? `it is a built-in probe: whamm run -p ${first} ${words[1] ?? "app.wasm"}`
      : (didYouMean(first, names) ?? `the commands are ${names.join(", ")}`);
    throw new UsageError(`\`${first}\` is neither a command nor a file`, hint);
  }
  return [COMMANDS[0], words];
}

function explain(error: unknown, command?: Command): number {
  if (error instanceof UsageError) {
    const hint = error.diagnostics[0].hint ?? `\`whamm ${command?.name} --help\` lists the options`;
    showDiagnostics([diagnostic("error", error.message, hint)]);
    return BAD_USAGE;
  }
  if (error instanceof WhammError) {
    showDiagnostics(error.diagnostics);
    return BAD_INPUT;
  }
  const hint = "this is a fault of whamm-ts: please report it, with the lines below";
  showDiagnostics([diagnostic("error", `internal error: ${messageOf(error)}`, hint)]);
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  write(
    STDERR,
    stack.split("\n").map((line) => `${printable(line)}\n`),
  );
  return INTERNAL_ERROR;
}

export async function runCommandLine(words: readonly string[]): Promise<number> {
  let command: Command | undefined;
  try {
    const [first, second] = words;
    if (first === "help" && second) return await runCommandLine([second, "--help"]);
    if (first === undefined || ["help", "--help", "-h"].includes(first)) {
      write(first ? STDOUT : STDERR, `${await overview()}\n`);
      return first ? 0 : BAD_USAGE;
    }
    if (first === "--version" || first === "-V") {
      write(STDOUT, `whamm-ts ${version()}\n`);
      return 0;
    }
    [command, words] = chooseCommand(words);
    return await runCommand(command, words);
  } catch (error) {
    return explain(error, command);
  }
}
