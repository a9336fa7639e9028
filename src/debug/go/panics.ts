// Where a Go program is past saving. Its runtime does not trap there, but prints why and exits.
import type { Spot } from "../../symbols/program/index.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Call } from "../calls.js";
import type { Symbols } from "../symbols.js";

export interface Panic {
  readonly kind: "panic";
  readonly reason: string;
}

/** The last switch to the system's stack is for the exit. By then the panic has been printed. */
function beforeExit(symbols: Symbols, fid: number): Spot {
  const [code, [switcher]] = [symbols.code(fid), symbols.functionsNamed("runtime.systemstack")];
  const index = code.opcodeIds.findLastIndex(
    (id, at) => id === OP.call.id && code.firstIndex(at) === switcher,
  );
  return index < 0 ? symbols.entryOf(fid) : { fid, index };
}

/** Empty for a program in another language. */
export function panicSpots(symbols: Symbols): (Spot & Panic)[] {
  if (!symbols.lines?.go) return [];
  const spotsIn = (name: string, reason: string, spotOf: (fid: number) => Spot): (Spot & Panic)[] =>
    symbols.functionsNamed(name).map((fid) => ({ ...spotOf(fid), kind: "panic", reason }));
  return [
    ...spotsIn("runtime.fatalpanic", "a panic that nothing has recovered", (fid) => beforeExit(symbols, fid)),
    ...spotsIn("runtime.fatalthrow", "a fatal error of Go's runtime", (fid) => symbols.entryOf(fid)),
  ];
}

/** The innermost call of the program's own, or else the innermost of all. */
export function levelOfCause(symbols: Symbols, calls: readonly Call[]): number {
  const isOwn = ({ frame }: Call): boolean =>
    /^(?!runtime\.|internal\/).+\./.test(symbols.name(frame.layout.code.fid));
  return Math.max(0, calls.findIndex(isOwn));
}
