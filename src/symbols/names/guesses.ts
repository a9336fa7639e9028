// Hints at what the functions without a name are, from the module's own code and data.
import { WASI, type WasmModule } from "../../wasm/module.js";
import { unlessDamaged } from "../../wasm/reader.js";
import { scanCode } from "../../wasm/scan.js";
import { demangle } from "../demangle.js";
import { displayName, givenName } from "../function-names.js";
import { memoised } from "../memoised.js";
import { dominatorsOf } from "./callers.js";
import { memoryRoutineOf } from "./memory-routines.js";
import { briefNameOf, isRust, originsOf } from "./source-marks.js";
import { StaticData } from "./static-data.js";

/** Where Rust has `memcpy` and its kin, unless a C library is linked. */
const RUST_BUILTINS = "compiler_builtins/src/mem/mod.rs";

export interface Guess {
  /** What follows the tilde: `brotli/hq.rs:481`, `memcpy` or `under sqlite3_step`. Absent if the function has a name. */
  readonly hint?: string;
  /** The file that it seems to have been written in. */
  readonly file?: string;
}

function guessAll(module: WasmModule): Map<number, Guess> {
  const [functions, data] = [scanCode(module, new Set()), new StaticData(module)];
  const hasBuiltins = isRust(data) && !module.imports.some((each) => each.module === WASI);
  const guesses = new Map<number, Guess>();
  /** What the functions that lie under this one call it. */
  const landmarks = new Map<number, string>();
  const origins = originsOf(functions, data);
  for (const [position, code] of functions.entries()) {
    const [name, place] = [givenName(module, code.fid), origins[position]];
    const hint = place && [briefNameOf(place.file), place.line ?? []].flat().join(":");
    if (place) guesses.set(code.fid, { hint: name === undefined ? hint : undefined, file: place.file });
    else if (name === undefined) {
      const routine = memoryRoutineOf(code);
      if (routine)
        guesses.set(code.fid, { hint: routine, file: hasBuiltins ? RUST_BUILTINS : `${routine}.c` });
    }
    if (name ?? hint) landmarks.set(code.fid, name ?? hint!);
  }
  for (const [fid, dominator] of dominatorsOf(module, functions)) {
    const above = landmarks.get(dominator);
    if (above === undefined || landmarks.has(fid)) continue;
    landmarks.set(fid, above);
    if (!guesses.has(fid)) guesses.set(fid, { hint: `under ${demangle(above)}` });
  }
  return guesses;
}

/** The first call reads all of the module's code. */
export const guessesOf = memoised(
  (module: WasmModule): ReadonlyMap<number, Guess> => unlessDamaged(() => guessAll(module)) ?? new Map(),
  new WeakMap(),
);

/** A guess keeps the index and has a tilde, so that nobody takes it for a name. */
export const guessText = (fid: number, hint: string | undefined): string =>
  hint === undefined ? `#${fid}` : `#${fid} ~${hint}`;

/** The function's name for people, or a guess if it has none. */
export function nameOrGuess(module: WasmModule, fid: number): string {
  return givenName(module, fid) === undefined
    ? guessText(fid, guessesOf(module).get(fid)?.hint)
    : demangle(displayName(module, fid));
}
