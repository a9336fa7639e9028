// How frames, variables and code are shown.
import { WhammError } from "../../diagnostics/diagnostic.js";
import { typeText } from "../../wasm/disassemble.js";
import { compileName } from "../expressions/compile.js";
import { operandTypes, scalarOf, type SourceVariable } from "../expressions/names.js";
import { spotOf, type Frame, type Spot } from "../machine/frame.js";
import type { Session } from "../session.js";
import { rawText, valueText } from "../values.js";

const DEEPEST_INDENT = 12;
const MARKS = ["  ", "=>"];

export function variableText(
  session: Session,
  frame: Frame | undefined,
  { name, type }: SourceVariable,
): string {
  try {
    const typed = compileName(name, session.names(frame));
    const isNumber = scalarOf(type) !== undefined;
    const text = valueText(
      typed.type,
      session.evaluator(frame).values(typed),
      !isNumber || type.encoding === "pointer",
    );
    return isNumber ? text : `<${type.name ? `${type.name} ` : ""}at ${text}>`;
  } catch (error) {
    if (error instanceof WhammError) return "<unreadable>";
    throw error;
  }
}

function parametersText(session: Session, frame: Frame): string {
  const { symbols, build } = session;
  const spot = spotOf(frame);
  const declared = symbols.variablesAt(spot).filter(({ isParameter }) => isParameter);
  if (declared.length > 0 && spot.index >= symbols.afterPrologue(spot.fid).index)
    return declared.map((each) => `${each.name}=${variableText(session, frame, each)}`).join(", ");
  const texts = frame.layout.code.type.params.map((type, local) => {
    const name = symbols.localName(spot.fid, local);
    return (name ? `${name}=` : "") + rawText(build, type, frame.locals[local]);
  });
  return texts.join(", ");
}

export function frameText(session: Session, frame: Frame): string {
  const { symbols } = session;
  return `${symbols.address(spotOf(frame))} (${parametersText(session, frame)})${symbols.lineSuffix(spotOf(frame))}`;
}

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
    .map(({ pc, depth, text }, at) => {
      const indent = "  ".repeat(Math.min(depth, DEEPEST_INDENT));
      return `${MARKS[Number(index + at === marked)]} ${`+${pc}`.padStart(4)}  ${indent}${text}`;
    });
}

/** The source line of a frame, or else its instruction, or both. */
export function positionLines(session: Session, frame: Frame, withInstruction = false): string[] {
  const spot = spotOf(frame);
  const line = session.symbols.lineAt(spot);
  const text = line && session.symbols.source(line.file);
  const source = text ? sourceLines(text, line.line, 1, line.line) : [];
  return withInstruction || source.length === 0
    ? [...source, ...instructionLines(session, spot, 1, spot.index)]
    : source;
}

/** Name, type and value, from the top of the stack down. */
export function operandRows({ build }: Session, frame: Frame): [name: string, type: string, value: string][] {
  const types = operandTypes(frame).reverse();
  return types.map((type, n) => [`arg${n}`, typeText(type), rawText(build, type, frame.operands.at(-1 - n))]);
}
