// From the words of a command line to an exit status.
import { existsSync, readFileSync } from "node:fs";
import { builtInProbeNames } from "../compiler/built-in-probes.js";
import { UsageError } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { STDERR, STDOUT, write } from "../files/descriptors.js";
import { COMMANDS, type Command } from "./commands/index.js";
import { BAD_USAGE, explain } from "./failures.js";

const version = (): string =>
  JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;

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

export async function runCommandLine(words: readonly string[]): Promise<number> {
  try {
    const [first, second] = words;
    if (first === "help" && second) return await runCommandLine([second, "--help"]);
    if (first === undefined || ["help", "--help", "-h"].includes(first)) {
      const { overview } = await import("./option-parser.js");
      write(first ? STDOUT : STDERR, `${await overview(COMMANDS)}\n`);
      return first ? 0 : BAD_USAGE;
    }
    if (first === "--version" || first === "-V") {
      write(STDOUT, `whamm-ts ${version()}\n`);
      return 0;
    }
    const [command, rest] = chooseCommand(words);
    return await (await command.load()).default(command, rest);
  } catch (error) {
    return explain(error);
  }
}
