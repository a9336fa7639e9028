// What is known of the names of a module's functions: from the module and its debug file, and from a saved report.
import { compareValues } from "../../state/values.js";
import { distinctName, rawName, withoutIndex } from "../../symbols/function-names.js";
import { guessesOf, type Guess } from "../../symbols/names/guesses.js";
import type { WasmModule } from "../../wasm/module.js";

export interface KnownFunction extends Guess {
  readonly fid: number;
  /** Its symbol as `distinctName` gives it, so `#12` if it has none. */
  readonly name: string;
  /** What the module alone calls it, if that differs. */
  readonly raw?: string;
}

export const isNameless = ({ fid, name }: KnownFunction): boolean => name === `#${fid}`;

/** Of several reports of one build. One run may have had a symbol map, and another only the glue or nothing. */
export function mergeNames(all: readonly KnownFunction[]): KnownFunction[] {
  const rank = (each: KnownFunction): string => `${Number(each.raw !== undefined)} ${each.name} ${each.hint}`;
  const distinct = new Map(all.map((each) => [`${each.fid} ${rank(each)}`, each]));
  // The last entry of a function counts. The others still tell which function a text of the rows means.
  return [...distinct.values()].sort(
    (left, right) => left.fid - right.fid || compareValues(rank(left), rank(right)),
  );
}

export class KnownFunctions {
  private readonly byFid = new Map<number, KnownFunction>();
  /** A text that several functions answer to leads to none. */
  private readonly byText = new Map<string, number | undefined>();

  constructor(
    private readonly module: WasmModule | undefined,
    saved: readonly KnownFunction[] = [],
  ) {
    for (const each of saved) this.byFid.set(each.fid, each);
    for (const fid of module?.functions.keys() ?? []) {
      const [name, raw] = [distinctName(module!, fid), rawName(module!, fid)];
      // The run may have had a symbol map or glue that is not at hand now.
      if (name !== raw || !this.byFid.has(fid))
        this.byFid.set(fid, { fid, name, ...(name !== raw && { raw }) });
    }
    const all = [...this.byFid.values(), ...saved];
    // A later kind of name overrules an earlier one. A function with code overrules an import.
    const imports = module?.imported.function.length ?? 0;
    const kinds = [({ raw }: KnownFunction) => raw, ({ name }: KnownFunction) => withoutIndex(name)];
    for (const isImport of [true, false]) {
      const some = all.filter(({ fid }) => fid < imports === isImport);
      for (const textOf of [...kinds, ({ name }: KnownFunction) => name]) this.index(some, textOf);
    }
  }

  private index(
    functions: readonly KnownFunction[],
    textOf: (each: KnownFunction) => string | undefined,
  ): void {
    const found = new Map<string, number | undefined>();
    for (const each of functions) {
      const text = textOf(each);
      if (text !== undefined)
        found.set(text, found.has(text) && found.get(text) !== each.fid ? undefined : each.fid);
    }
    found.forEach((fid, text) => this.byText.set(text, fid));
  }

  /** The function that a report's text means, by any of its names. */
  named(text: string): KnownFunction | undefined {
    const fid = /^#\d{1,10}$/.test(text) ? Number(text.slice(1)) : this.byText.get(text);
    return fid === undefined ? undefined : this.at(fid);
  }

  at(fid: number): KnownFunction | undefined {
    return this.byFid.get(fid);
  }

  /** Guessing reads all of the module's code, so it is left out where every function has a name. */
  withGuesses(functions: readonly KnownFunction[]): KnownFunction[] {
    const guesses = this.module && functions.some(isNameless) ? guessesOf(this.module) : undefined;
    return functions.map((each) => {
      const { hint, file } = { ...guesses?.get(each.fid), ...each };
      return { ...each, hint: isNameless(each) ? hint : undefined, file };
    });
  }
}
