// Hints at what the functions without a name are, from the module's own code and data.
import { entryOf } from "../../image/grouping.js";
import type { WasmModule } from "../../wasm/module.js";
import { unlessDamaged } from "../../wasm/reader.js";
import { scanCode } from "../../wasm/scan.js";
import { demangle } from "../demangle.js";
import { displayName, givenName } from "../function-names.js";
import { dominatorsOf } from "./callers.js";
import { briefNameOf, likeliestOf, marksIn } from "./source-marks.js";
import { StaticData } from "./static-data.js";

export interface Guess {
  /** What follows the tilde: `brotli/hq.rs:481`, or `under sqlite3_step`. Absent if the function has a name. */
  readonly hint?: string;
  /** The file that it seems to have been written in. */
  readonly file?: string;
}

function guessAll(module: WasmModule): Map<number, Guess> {
  const [functions, data] = [scanCode(module, new Set()), new StaticData(module)];
  const guesses = new Map<number, Guess>();
  /** What the functions that lie under this one call it. */
  const landmarks = new Map<number, string>();
  for (const code of functions) {
    const [name, place] = [givenName(module, code.fid), likeliestOf(marksIn(code, data))];
    const hint = place && `${briefNameOf(place.file)}:${place.line}`;
    if (place) guesses.set(code.fid, { hint: name === undefined ? hint : undefined, file: place.file });
    if (name ?? hint) landmarks.set(code.fid, name ?? hint!);
  }
  for (const [fid, dominator] of dominatorsOf(module, functions)) {
    const above = landmarks.get(dominator);
    if (above === undefined || landmarks.has(fid) || givenName(module, fid) !== undefined) continue;
    landmarks.set(fid, above);
    guesses.set(fid, { hint: `under ${demangle(above)}` });
  }
  return guesses;
}

const known = new WeakMap<WasmModule, ReadonlyMap<number, Guess>>();

/** The first call reads all of the module's code. */
export function guessesOf(module: WasmModule): ReadonlyMap<number, Guess> {
  return entryOf(known, module, () => unlessDamaged(() => guessAll(module)) ?? new Map());
}

/** A guess keeps the index and has a tilde, so that nobody takes it for a name. */
export const guessText = (fid: number, hint: string | undefined): string =>
  hint === undefined ? `#${fid}` : `#${fid} ~${hint}`;

/** The function's name for people, or a guess if it has none. */
export function nameOrGuess(module: WasmModule, fid: number): string {
  return givenName(module, fid) === undefined
    ? guessText(fid, guessesOf(module).get(fid)?.hint)
    : demangle(displayName(module, fid));
}
