// The forms of a command line that yargs would misread.
import { STANDARD_INPUT } from "../../files/input-file.js";

/** `name=path` or `name(import_name)=path`. */
export const LIBRARY = /^([A-Za-z_]\w*)(?:\(([^)]*)\))?=(.*)$/s;

const NEGATIVE_NUMBER = /^-(\.?\d|inf(inity)?$|nan$)/i;
const FILE_NAME = /\.(wasm|wat|mm)$/i;

const isArgument = (word: string): boolean =>
  NEGATIVE_NUMBER.test(word) || !(word.startsWith("-") || FILE_NAME.test(word));

/** The options that take several words, and how to tell a further one from a file or an option. */
const TAKES_MORE = new Map<string, (word: string) => boolean>([
  ["--invoke", isArgument],
  ["--user-libs", (word) => LIBRARY.test(word)],
  ["-u", (word) => LIBRARY.test(word)],
]);

/** Repeats an option for each of its words, and parts `-Dname=value`. */
export function spellOut(words: readonly string[]): string[] {
  const spelt: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    if (word === "--") return [...spelt, ...words.slice(at)];
    // yargs drops a positional dash.
    if (word === "-" && !/^-./.test(words[at - 1] ?? "")) spelt.push(STANDARD_INPUT);
    else spelt.push(...(/^-D\w/.test(word) ? ["-D", word.slice(2)] : [word]));
    const [option] = word.split("=", 1);
    const takes = TAKES_MORE.get(option);
    if (!takes || at + 1 === words.length) continue;
    if (option === word) spelt.push(words[++at]);
    while (at + 1 < words.length && takes(words[at + 1])) spelt.push(`${option}=${words[++at]}`);
  }
  return spelt;
}

/**
 * Finds where each value stood, since yargs keeps no order between different options. `options` are the
 * spellings that take the value; none for a positional one.
 */
export function positionFinder(
  words: readonly string[],
): (value: string, options: readonly string[]) => number {
  const claimed = new Set<number>();
  return (value, options) => {
    const position = words.findIndex((word, at) => {
      if (claimed.has(at)) return false;
      if (options.length === 0) return word === value;
      return options.some(
        (option) => word === `${option}=${value}` || (word === value && words[at - 1] === option),
      );
    });
    claimed.add(position);
    return position < 0 ? words.length : position;
  };
}
