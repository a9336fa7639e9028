// Values as text: those of C and C++ as gdb prints them, and those of Rust and Zig as their own debug output does.
import { unlessRefused } from "../../diagnostics/diagnostic.js";
import { decodeText } from "../../host/text.js";
import {
  BUDGET,
  compositeText,
  DEEPEST,
  entryText,
  isOwning,
  isPlainText,
  MOST_ELEMENTS,
  MOST_REPEATS,
  OPTIMIZED_OUT,
} from "../../symbols/dwarf/notation.js";
import { declaration } from "../../symbols/dwarf/type-text.js";
import {
  bare,
  characterType,
  sizeOf,
  type ArrayType,
  type PointerType,
  type SourceType,
} from "../../symbols/dwarf/types.js";
import type { Unit } from "../../symbols/lines/debug-info.js";
import { quotedString, runLength, terminatedString } from "./characters.js";
import { reading } from "./idioms.js";
import { pointeeOf, type Subject } from "./members.js";
import { partsOf, type Parts } from "./parts.js";
import { memberPointerText, symbolSuffix } from "./pointees.js";
import { scalarText, type Format } from "./scalar-text.js";
import { bytesAt } from "./storage.js";
import { addressOf, hex, numberOf, tryBytes, type Datum, type Reference, type Value } from "./value.js";

export interface Style {
  readonly format?: Format;
  /** Whether a pointer that is the whole value shows its type. */
  readonly isTyped?: boolean;
  /** Whether `...` stands for the structures and arrays of C, and no pointer is followed. */
  readonly isBrief?: boolean;
  /** How many values to show at most, all parts counted. */
  readonly budget?: number;
  /** Pointers to the variables of this unit show their names. */
  readonly unit?: Unit;
}

/** The text, or else the reason why there is none. */
export const orError = (write: () => string): string =>
  unlessRefused(write, ({ message }) => `<error: ${message}>`);

class Printer {
  private budget: number;
  /** What is being printed, from the whole value inwards. */
  private readonly open: unknown[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly style: Style,
  ) {
    this.budget = style.budget ?? BUDGET;
  }

  private within(identity: unknown, write: () => string): string {
    if (identity !== undefined && this.open.includes(identity)) return "<cycle>";
    if (this.open.length >= DEEPEST) return "{...}";
    this.open.push(identity);
    try {
      return orError(write);
    } finally {
      this.open.pop();
    }
  }

  private item(parts: Parts, index: number): string {
    const key = parts.keyAt && this.text(parts.keyAt(index));
    const value = this.text(parts.at(index));
    return key === undefined ? value : entryText(parts, key, value);
  }

  private items(parts: Parts, repeatsAt?: (index: number) => number): string[] {
    const texts: string[] = [];
    let index = 0;
    for (let shown = 0; index < parts.length && shown < MOST_ELEMENTS && this.budget > 0;) {
      const text = orError(() => this.item(parts, index));
      if (!parts.names && text.startsWith("<error")) return [...texts, text];
      const repeats = repeatsAt?.(index) ?? 1;
      const isCounted = repeats > MOST_REPEATS;
      texts.push(isCounted ? `${text} <repeats ${repeats} times>` : text);
      [index, shown] = isCounted ? [index + repeats, shown + MOST_REPEATS] : [index + 1, shown + 1];
    }
    return index < parts.length ? [...texts.slice(0, -1), `${texts.at(-1) ?? ""}...`] : texts;
  }

  private composite(parts: Parts, repeatsAt?: (index: number) => number): string {
    const { language } = parts;
    if (this.style.isBrief && language !== "rust" && language !== "zig") return "...";
    return compositeText(parts, this.items(parts, repeatsAt));
  }

  private reference(value: Reference): string {
    const family = this.subject.machine.build.support.transfer.family(value.type);
    const { raw } = value;
    if (raw === null || (family === "exnref" && raw === 0)) return "null";
    const fid = family === "funcref" ? this.subject.machine.originalFidOf(raw) : undefined;
    if (fid !== undefined) return `<function #${fid}>`;
    if (family === "anyref" && typeof raw === "number") return `<i31 ${raw}>`;
    const parts = partsOf(this.subject, value);
    return parts ? this.within(raw, () => this.composite(parts)) : `<${family}>`;
  }

  private pointer(datum: Datum, type: PointerType & SourceType): string {
    const { subject, style } = this;
    const address = numberOf(datum) as bigint;
    const label = style.isTyped && this.open.length === 0 ? `(${declaration(datum.type)}) ` : "";
    const target = (): string =>
      this.within(`${address} ${declaration(type)}`, () => this.text(pointeeOf(subject, datum)));
    if (type.mark !== "*") return `${label}@${hex(address)}${this.open.length > 0 ? "" : `: ${target()}`}`;
    if (style.format) return scalarText(datum, style.format);
    if (isOwning(type) && !style.isBrief) return (type.name![0] === "&" ? "&" : "") + target();
    const text = hex(address) + symbolSuffix(subject, type, address, style.unit);
    const character = characterType(type.target);
    if (!character || type.language === "rust") return label + text;
    const string = (): string => {
      bytesAt(subject.machine, address, character.size);
      return terminatedString(subject.machine.memory, Number(address), character);
    };
    return (isPlainText(datum.type) ? "" : label) + text + (address === 0n ? "" : ` ${orError(string)}`);
  }

  private array(datum: Datum, type: ArrayType & SourceType): string {
    const { count, element } = type;
    const [size, address] = [sizeOf(element), addressOf(datum)];
    if (count === undefined) {
      if (address === undefined) return OPTIMIZED_OUT;
      const character = characterType(element);
      const string = character && terminatedString(this.subject.machine.memory, Number(address), character);
      const suffix = symbolSuffix(this.subject, { target: element }, address, this.style.unit);
      return hex(address) + suffix + (string ? ` ${string}` : "");
    }
    // Of one that runs past the end of the memory, the start is shown.
    const fits =
      address === undefined || Number(address) + count * size <= this.subject.machine.memory.length;
    const bytes = fits || type.isText ? tryBytes(datum) : undefined;
    if (bytes && type.isText && !this.style.format) {
      const text = [...decodeText(bytes.slice(0, 4 * MOST_ELEMENTS + 4))];
      return (
        JSON.stringify(text.slice(0, MOST_ELEMENTS).join("")) + (text.length > MOST_ELEMENTS ? "..." : "")
      );
    }
    const character = type.language === "rust" || this.style.format ? undefined : characterType(element);
    if (bytes && character && !this.style.isBrief) {
      const isTerminated = bytes.subarray(-size).every((byte) => byte === 0);
      return quotedString(isTerminated ? bytes.subarray(0, -size) : bytes, character);
    }
    const repeatsAt = (index: number): number =>
      size === 0 ? count - index : runLength(bytes!, index * size, size);
    return this.within(undefined, () => this.composite(partsOf(this.subject, datum)!, bytes && repeatsAt));
  }

  private datum(given: Datum): string {
    const datum = reading(this.subject, given);
    const type = bare(datum.type);
    const isAway =
      datum.storage.address === undefined && !datum.storage.write && !datum.storage.read(datum.offset, 0);
    if (type.kind === "void") return type.name === "void" && type.language === "zig" ? "{}" : type.name;
    if (isAway) return OPTIMIZED_OUT;
    if (type.kind === "function") {
      const address = addressOf(datum) ?? 0n;
      return `{${declaration(type)}} ${hex(address)}${symbolSuffix(this.subject, { target: type }, address)}`;
    }
    if (type.kind === "array") return this.array(datum, type);
    if (type.kind === "struct") {
      const parts = partsOf(this.subject, datum);
      if (!parts) return "<incomplete type>";
      if (type.contents()!.variants) return tryBytes(datum) ? "<invalid variant>" : OPTIMIZED_OUT;
      const address = addressOf(datum);
      const identity = address === undefined ? address : `${address} ${type.name ?? this.open.length}`;
      return this.within(identity, () => this.composite(parts));
    }
    if (!tryBytes(datum)) return OPTIMIZED_OUT;
    if (type.kind === "base" && type.member && !this.style.format)
      return memberPointerText(this.subject, type.member, tryBytes(datum)!);
    return type.kind === "pointer" ? this.pointer(datum, type) : scalarText(datum, this.style.format);
  }

  text(value: Value): string {
    this.budget--;
    if (value.kind === "text") return JSON.stringify(value.text);
    if (value.kind === "tuple") return this.composite(partsOf(this.subject, value)!);
    return value.kind === "reference" ? this.reference(value) : this.datum(value);
  }
}

/** It fails if the value itself lies outside the memory. A part that does is marked. */
export function valueText(subject: Subject, value: Value, style: Style = {}): string {
  if (value.kind === "datum" && sizeOf(value.type) > 0) value.storage.read(value.offset, 1);
  return new Printer(subject, style).text(value);
}
