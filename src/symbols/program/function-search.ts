// Which functions of the source a name or a glob means.
import { TAG } from "../dwarf/constants.js";
import type { DebugInfo, Scope } from "../dwarf/index.js";
import { unitsCopying, unitsNaming } from "../dwarf/name-search.js";
import { declarationOf } from "../dwarf/scopes.js";
import type { Entry } from "../lines/debug-info.js";
import { memoised } from "../memoised.js";
import { shortNamesOf } from "../short-names.js";
import { sourceNameOf } from "../source-functions.js";

export type NameTest = (name: string) => boolean;

/** Whether a name matches, as a whole or in one of its short forms. */
export const isCalled = (name: string, matches: NameTest): boolean => shortNamesOf(name).some(matches);

/** In the order of the functions that hold them. `pattern` serves to pass over units. */
export function inlinedCallsMatching(
  info: DebugInfo,
  pattern: string,
  matches: NameTest,
): { fid: number; call: Scope }[] {
  const isWanted = memoised((entry: Entry): boolean => {
    const declaration = declarationOf(entry, info.filesOf);
    return [declaration.qualifiedName, sourceNameOf(declaration)].some(
      (name) => name && isCalled(name, matches),
    );
  });
  const naming = unitsNaming(info.units, pattern);
  const declared = naming.flatMap((unit) =>
    [...unit.entries()].flatMap(([offset, entry]) =>
      entry.tag === TAG.subprogram && isWanted(entry) ? offset : [],
    ),
  );
  const units = new Set([...naming, ...unitsCopying(info.units, new Set(declared))]);
  const callsIn = (scope: Scope): Scope[] =>
    scope.inner.flatMap((call) => [
      ...(isWanted(call.entry.origin ?? call.entry) ? [call] : []),
      ...callsIn(call),
    ]);
  const fids = new Set([...units].flatMap((unit) => info.functionsIn(unit)));
  return [...fids]
    .sort((left, right) => left - right)
    .flatMap((fid) => {
      const scope = info.functionOf(fid);
      return (scope ? callsIn(scope) : []).map((call) => ({ fid, call }));
    });
}
