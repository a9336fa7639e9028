// Gives the functions in a module's rows the best names that are known, whatever they were called during the run.
import { posix } from "node:path";
import { groupBy } from "../../state/grouping.js";
import type { Row } from "../../state/row.js";
import { demangle } from "../../symbols/demangle.js";
import { withoutIndex } from "../../symbols/function-names.js";
import { guessText } from "../../symbols/names/guesses.js";
import type { ModuleDetails, NamedFunction } from "../context.js";
import { isNameless, KnownFunctions, type KnownFunction } from "./known-functions.js";
import { Mentions } from "./renaming.js";

/** `symbols` is for formats that programs read back: they have no guesses, and nothing is demangled. */
export type NameStyle = "raw" | "symbols" | "people";

/** Functions that would look alike are told apart by their files, or else by their indices. */
function labelled(functions: readonly KnownFunction[], details: ModuleDetails): NamedFunction[] {
  const sources = new Map(
    details
      .functions?.()
      ?.flatMap(({ file, symbols }) => symbols.map(([symbol, name]) => [symbol, { name, file }])),
  );
  const all = functions.map((each) => {
    const source = sources.get(each.name);
    const label = source?.name ?? demangle(withoutIndex(each.name));
    // Go's table has names that the module has not.
    const isGuess = isNameless(each) && label === each.name;
    return {
      ...each,
      label: isGuess ? guessText(each.fid, each.hint) : label,
      isGuess,
      source: source?.file,
    };
  });
  return [...groupBy(all, ({ label }) => label).values()].flatMap((alike) => {
    if (alike.length === 1) return alike;
    const byFile = groupBy(alike, ({ source }) => posix.basename(source ?? ""));
    return [...byFile].flatMap(([file, same]) =>
      same.map((each) => ({
        ...each,
        isToldApart: true,
        label: file && same.length === 1 ? `${each.label} (${file})` : `${each.label} #${each.fid}`,
      })),
    );
  });
}

export interface NamedRows {
  rename(row: Row): Row;
  /** The functions that the rows name. */
  readonly named: readonly NamedFunction[];
}

export function nameRows(
  rows: readonly Row[],
  known: KnownFunctions,
  details: ModuleDetails,
  style: NameStyle,
): NamedRows {
  const mentions = new Mentions(rows, known);
  if (style === "raw")
    return { rename: (row) => mentions.rename(row, ({ raw, name }) => raw ?? name), named: [] };
  const functions = known.withGuesses([...mentions.functions.values()]);
  const named = functions.length > 0 ? labelled(functions, details) : [];
  // Formats demangle a symbol by themselves, which spares copying every row.
  const marked = named.filter(
    ({ isGuess, isToldApart, name }) => isGuess || isToldApart || name !== withoutIndex(name),
  );
  const labels = new Map(style === "people" ? marked.map(({ fid, label }) => [fid, label]) : []);
  return { rename: (row) => mentions.rename(row, ({ fid, name }) => labels.get(fid) ?? name), named };
}
