// Reads the options of one command with yargs.
import yargs, { type Argv, type InferredOptionTypes, type Options, type PositionalOptions } from "yargs";
import { UsageError } from "../diagnostics/diagnostic.js";
import { STDOUT, write } from "../files/descriptors.js";
import type { Command, CommandMain } from "./commands/index.js";
import { explain } from "./failures.js";
import { spellOut } from "./options/words.js";
import { terminalWidth } from "./terminal/streams.js";
import { usageHint } from "./usage-hints.js";

const HELP_WIDTH = 100;
const OVERVIEW = `Instruments WebAssembly modules with probe scripts.

  whamm script.mm app.wasm [-o output.wasm]   short for \`whamm instr\`
  whamm run -p hotness app.wasm               run with a built-in probe
  whamm COMMAND --help                        the options of a command`;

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

export function overview(commands: readonly Command[]): Promise<string> {
  const parser = newParser().usage(OVERVIEW).option("version", { alias: "V", describe: "Show the version" });
  for (const { usage, summary } of commands) parser.command(usage, summary);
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

type OptionTable = Readonly<Record<string, Options>>;

/** What a command with these options is given. */
export type Arguments<Table extends OptionTable> = InferredOptionTypes<Table> & { readonly "--"?: unknown[] };

/** The options that the usage line names are positional. */
function declare(parser: Argv, usage: string, table: OptionTable): Argv {
  parser.array(/(\w+)\.\./.exec(usage)?.[1] ?? []);
  for (const [name, option] of Object.entries(table)) {
    if (usage.split(/\W+/).includes(name, 1)) parser.positional(name, option as PositionalOptions);
    else parser.option(name, option);
  }
  return parser.check(refuseRepeats);
}

/**
 * `handler` also gets the words of the command line, for the order of scripts. It gives the exit status, unless that
 * is 0. `epilogue` ends the help.
 */
export function defineCommand<Table extends OptionTable>(
  options: Table,
  handler: (argv: Arguments<Table>, words: readonly string[]) => Promise<number | void> | number | void,
  epilogue?: string,
): CommandMain {
  const run: CommandMain = async ({ name, usage, summary }, given) => {
    const words = spellOut(given);
    // For any but a default command, yargs lays out the help text on every run.
    const parser = newParser()
      .scriptName(`whamm ${name}`)
      .command(
        usage.replace(name, () => "$0"),
        summary,
        (each) => declare(epilogue ? each.epilogue(epilogue) : each, usage, options),
      );
    let [problem, help] = ["", ""];
    const argv = parser.parseSync(words, {}, (error, _, output) => {
      [problem, help] = [error?.message ?? "", output];
    });
    if (problem) throw new UsageError(reword(problem, usage), usageHint(name, problem));
    if (!help) return (await handler(argv as Arguments<Table>, words)) ?? 0;
    write(STDOUT, `${help}\n`);
    return 0;
  };
  return (command, words) => run(command, words).catch((error) => explain(error, command.name));
}
