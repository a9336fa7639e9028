// The commands that show a value or a stretch of memory.
import { fail } from "../../diagnostics/diagnostic.js";
import { isInteger, typeText, type Scalar } from "../../compiler/events/types.js";
import { unsigned, type Typed } from "../../compiler/script/tree.js";
import { compileExpression } from "../expressions/compile.js";
import { bytesAt, load, textAt } from "../memory.js";
import type { Session } from "../session.js";
import { hex, valueText } from "../values.js";
import { required, type Command } from "./command.js";

const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, g: 8 };
const BYTES_IN_LINE = 16;
const LONGEST_TEXT = 1000;

/** An address or a length: never negative. */
export function integerOf(session: Session, { type, parts }: Typed): bigint {
  if (!isInteger(type)) fail(`expected an integer, found \`${typeText(type)}\``);
  return session.evaluator().value(unsigned(parts[0])) as bigint;
}

const splitFormat = (argument: string): [format: string, rest: string] =>
  /^(?:\/(\S*))?\s*(.*)$/s
    .exec(argument)!
    .slice(1)
    .map((part) => part ?? "") as [string, string];

function print(session: Session, argument: string): void {
  const [format, text] = splitFormat(argument);
  if (!/^[xd]?$/.test(format))
    fail(`\`/${format}\` is not a format of \`print\``, "/x is hexadecimal, and /d is decimal");
  const names = session.names();
  const typed = compileExpression(required(text, "the expression", "print local0 + 1"), names);
  const encoding = names.sourceVariable(text)?.type ?? { encoding: "signed" };
  const isAddress = text.startsWith("&") || (encoding.encoding ?? "pointer") === "pointer";
  const leaves = session.evaluator().values(typed);
  if (leaves.length > 0) session.say(valueText(typed.type, leaves, format ? format === "x" : isAddress));
}

const label = (address: bigint): string => `0x${address.toString(16).padStart(8, "0")}:`;

function showTexts(session: Session, address: bigint, count: number): void {
  for (; count > 0 && !session.settings.isInterrupted?.(); count--) {
    const { text, length } = textAt(session.machine, address);
    session.say(
      `${label(address)} ${JSON.stringify(text.slice(0, LONGEST_TEXT))}${text.length > LONGEST_TEXT ? "..." : ""}`,
    );
    address += BigInt(length + 1);
  }
}

const characterOf = (byte: number): string => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".");

function lineOf({ machine }: Session, address: bigint, count: number, size: number, style: string): string {
  const type = `${style === "f" ? "f" : style === "d" ? "i" : "u"}${8 * size}` as Scalar;
  const characters = [...bytesAt(machine, address, count * size)].map(characterOf).join("");
  const items = Array.from({ length: count }, (_, at) => {
    const value = load(machine, type, address + BigInt(at * size));
    return style === "x"
      ? hex(value as bigint)
          .slice(2)
          .padStart(2 * size, "0")
      : valueText(type, [value]);
  });
  if (style === "c") return `${label(address)} ${characters}`;
  const text = items.join(" ");
  return `${label(address)} ${style === "x" && size === 1 ? `${text.padEnd(3 * BYTES_IN_LINE)} ${characters}` : text}`;
}

function examine(session: Session, argument: string): void {
  const [format, text] = splitFormat(argument);
  const [, digits, letters] =
    /^([1-9]\d{0,9})?([xdufcs]?[bhwg]?|[bhwg][xdufcs])$/.exec(format) ??
    fail(`\`/${format}\` is not a format of \`x\``, "`help x` explains them");
  const style = /[xdufcs]/.exec(letters)?.[0] ?? "x";
  const usual = style === "f" ? 8 : style === "d" || style === "u" ? 4 : 1;
  const size = style === "c" ? 1 : (SIZES[/[bhwg]/.exec(letters)?.[0] ?? ""] ?? usual);
  if (style === "f" && size < 4) fail("a float has 4 or 8 bytes", "write /fw or /fg");
  const address = integerOf(
    session,
    compileExpression(required(text, "the address", "x/16xb 0x400"), session.names()),
  );
  if (style === "s") return showTexts(session, address, Number(digits ?? 1));
  const inLine = BYTES_IN_LINE / size;
  const available = Number((BigInt(session.machine.memory.length) - address) / BigInt(size));
  const count = Number(digits ?? (format ? 1 : Math.max(1, Math.min(inLine, available))));
  bytesAt(session.machine, address, count * size);
  for (let done = 0; done < count && !session.settings.isInterrupted?.(); done += inLine)
    session.say(lineOf(session, address + BigInt(done * size), Math.min(inLine, count - done), size, style));
}

export const DATA: readonly Command[] = [
  {
    usage: "print[/x] EXPRESSION",
    aliases: ["p"],
    summary: "Evaluate an expression of the probe language",
    details: [
      "It can use variables, the names of locals and globals, localN, paramN, globalN, argN, fid, pc and fname.",
      "&name is the address of a variable. load_i32(address) and its kin read memory, as does cstr(address).",
    ],
    takes: "expression",
    run: print,
  },
  {
    usage: "x[/FORMAT] ADDRESS",
    summary: "Show memory",
    details: [
      "FORMAT is a count, a style and a size, each optional: x/8dw 0x400",
      "Styles: x hexadecimal, d signed, u unsigned, f float, c characters, s strings.",
      "Sizes: b 1 byte, h 2, w 4, g 8.",
    ],
    takes: "expression",
    run: examine,
  },
];
