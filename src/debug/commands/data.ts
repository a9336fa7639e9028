// The commands that show a value or a stretch of memory.
import { declaration } from "../../symbols/dwarf/type-text.js";
import { fail } from "../../diagnostics/diagnostic.js";
import { unsignedOf } from "../expressions/conversion.js";
import { compile, evaluateType } from "../expressions/evaluator.js";
import type { Session } from "../session.js";
import { PLAIN } from "../values/number-types.js";
import { valueText } from "../values/printer.js";
import { FORMATS, scalarText, type Format } from "../values/scalar-text.js";
import { bytesAt, datumAt, textAt } from "../values/storage.js";
import { definitionText, typeTextOf } from "../values/type-text.js";
import { NOTHING, type Value } from "../values/value.js";
import { required, type Command } from "./command.js";

const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, g: 8 };
const BYTES_IN_LINE = 16;
const LONGEST_TEXT = 1000;

function splitFormat(argument: string): [format: string, rest: string] {
  const [, format = "", rest] = /^(?:\/(\S*))?\s*(.*)$/s.exec(argument)!;
  return [format, rest];
}

export function parseFormat(argument: string): [format: Format | undefined, expression: string] {
  const [format, text] = splitFormat(argument);
  if (format && !FORMATS.includes(format as Format))
    fail(`\`/${format}\` is not a format of \`print\``, "`help print` explains them");
  return [(format as Format) || undefined, required(text, "the expression", "print local0 + 1")];
}

function valueOf(session: Session, text: string): Value {
  const names = session.names();
  return session.evaluate(compile(text, names), names);
}

/** Of an expression that may start with a format. */
export function printed(session: Session, argument: string): string | undefined {
  const [format, text] = parseFormat(argument);
  const value = valueOf(session, text);
  const unit = session.names().scope?.entry.unit ?? session.symbols.unitOf("main");
  return value === NOTHING ? undefined : valueText(session, value, { format, unit, isTyped: true });
}

function showType(session: Session, argument: string, inFull: boolean): void {
  const names = session.names();
  const expression = compile(required(argument, "the expression or type", "ptype struct node"), names);
  const value = evaluateType(session, names, expression, session.selected?.frame);
  let text = typeTextOf(value);
  if (value.kind === "datum" && inFull) text = definitionText(value.type);
  // Of the name of a typedef, one level is undone.
  else if (value.kind === "datum" && expression.tree.kind === "type" && value.type.kind === "alias")
    text = declaration(value.type.target);
  session.sayAll(`type = ${text}`.split("\n"));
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
  const type = PLAIN[`${style === "f" ? "f" : style === "d" ? "i" : "u"}${8 * size}`];
  const characters = [...bytesAt(machine, address, count * size)].map(characterOf).join("");
  const items = Array.from({ length: count }, (_, at) => {
    const datum = datumAt(machine, address + BigInt(at * size), type);
    return style === "x"
      ? scalarText(datum, "x")
          .slice(2)
          .padStart(2 * size, "0")
      : scalarText(datum);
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
  const address = unsignedOf(session, valueOf(session, required(text, "the address", "x/16xb 0x400")));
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
    usage: "print[/FORMAT] EXPRESSION",
    aliases: ["p"],
    summary: "Evaluate an expression, as in C",
    details: [
      "print list->next->key * 2",
      "print *values@4",
      "It can use variables, the names of locals and globals, localN, paramN, globalN, argN, fid, pc and fname.",
      "load_i32(address) and its kin read memory, as does cstr(address).",
      "Formats: x hexadecimal, d signed, u unsigned, o octal, t binary, c character.",
    ],
    takes: "expression",
    run(session, argument) {
      const text = printed(session, argument);
      if (text !== undefined) session.say(text);
    },
  },
  {
    usage: "whatis EXPRESSION | TYPE",
    summary: "Name the type of an expression",
    takes: "expression",
    yields: true,
    run: (session, argument) => showType(session, argument, false),
  },
  {
    usage: "ptype EXPRESSION | TYPE",
    summary: "Show a type with its members",
    takes: "expression",
    yields: true,
    run: (session, argument) => showType(session, argument, true),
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
