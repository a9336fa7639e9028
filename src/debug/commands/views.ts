// How code and Wasm's own values are shown.
import { OPTIMIZED_OUT } from "../../symbols/dwarf/notation.js";
import type { Spot } from "../../symbols/program/index.js";
import { typeText } from "../../wasm/disassemble.js";
import type { ValType } from "../../wasm/types.js";
import type { Call } from "../calls.js";
import type { Raw } from "../code/transfer.js";
import { spotOf, type Frame } from "../machine/frame.js";
import type { Session } from "../session.js";
import { valueText } from "../values/printer.js";
import { operandTypes, valueOfRaw } from "../values/storage.js";

const MARKS = ["  ", "=>"];

export const rawText = (session: Session, type: ValType, raw: Raw): string =>
  valueText(session, valueOfRaw(type, raw));

/** Lines count from 1. Those past the end are left out. */
export function sourceLines(
  text: readonly string[],
  first: number,
  count: number,
  marked?: number,
): string[] {
  return text
    .slice(first - 1, first - 1 + count)
    .map(
      (line, at) =>
        `${MARKS[Number(first + at === marked)]} ${String(first + at).padStart(4)}  ${line.replaceAll("\t", "    ")}`,
    );
}

export function instructionLines(
  { symbols }: Session,
  { fid, index }: Spot,
  count: number,
  marked?: number,
): string[] {
  return symbols
    .listing(fid)
    .slice(index, index + count)
    .map(({ pc, text }, at) => `${MARKS[Number(index + at === marked)]} ${`+${pc}`.padStart(4)}  ${text}`);
}

/** The source line of a frame, or else its instruction, or both. */
export function positionLines(session: Session, { frame, inlined }: Call, withInstruction = false): string[] {
  const spot = spotOf(frame);
  const line = session.symbols.lineAt(spot, inlined);
  const text = line && session.symbols.source(line.file);
  const source = text ? sourceLines(text, line.line, 1, line.line) : [];
  return withInstruction || source.length === 0
    ? [...source, ...instructionLines(session, spot, 1, spot.index)]
    : source;
}

/** Name, type and value, from the top of the stack down. */
export function operandRows(session: Session, frame: Frame): [name: string, type: string, value: string][] {
  const [types, { operands }] = [operandTypes(frame).reverse(), frame];
  return types.map((type, n) => [
    `arg${n}`,
    typeText(type),
    operands.length - 1 - n in operands ? rawText(session, type, operands.at(-1 - n)) : OPTIMIZED_OUT,
  ]);
}
