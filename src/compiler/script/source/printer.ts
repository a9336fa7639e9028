// `%v` for the values of the source: code that prints what the debugger would. It follows the same idioms and the same
// notation, and a structure or an array in memory gets one function for its type.
import { entryOf } from "../../../state/grouping.js";
import { hasSize } from "../../../symbols/dwarf/access.js";
import {
  areFlags,
  compositeText,
  isOwning,
  isPlainText,
  notationOf,
} from "../../../symbols/dwarf/notation.js";
import {
  MOST_ELEMENTS,
  MOST_REPEATS,
  OPTIMIZED_OUT,
  type Notation,
} from "../../../symbols/dwarf/notation.js";
import { declaration } from "../../../symbols/dwarf/type-text.js";
import { bare, characterType, isFloat, isSigned, sizeOf } from "../../../symbols/dwarf/types.js";
import type {
  ArrayType,
  BareType,
  BaseType,
  CharacterType,
  PointerType,
} from "../../../symbols/dwarf/types.js";
import type { SourceType, StructType } from "../../../symbols/dwarf/types.js";
import type { Unit } from "../../../symbols/lines/debug-info.js";
import { VOID } from "../../events/types.js";
import { cast, constant, coreValue, temporary, truth, u32, unsigned } from "../tree.js";
import type { Expr, ScriptFunction } from "../tree.js";
import { choose, op, type Builder } from "./builder.js";
import { NameTables } from "./name-tables.js";
import { countOf, isKnown, type Parts, type Reading } from "./parts.js";
import { halvesOf, partOf, readScalar, scalarTypeOf, valueIn, type Value } from "./scalars.js";
import { bitsIn, NOWHERE } from "./storage.js";
import { bytesOf, terminatedLength } from "./texts.js";

/** Whether the value is the whole that is printed, and then whether a pointer shows its type. */
type Position = "part" | "whole" | "typed";

/** Stands for an item while a composite's text is made, and so splits that into the pieces around the items. */
const HOLE = "\0";

const piecesAround = (notation: Notation, count: number): string[] =>
  compositeText(notation, Array<string>(count).fill(HOLE)).split(HOLE);

export class Printer {
  /** All that the code so far calls. */
  readonly functions: ScriptFunction[] = [];
  private readonly byType = new Map<SourceType, ScriptFunction>();
  private readonly undefined: [ScriptFunction, SourceType][] = [];
  /** Numbers for the kinds of things that can be met again in a cycle. */
  private readonly kinds = new Map<string, number>();
  private readonly tables: NameTables;
  private readonly out: Builder;

  constructor(private readonly parts: Parts) {
    this.out = parts.out;
    this.tables = new NameTables(parts.program);
  }

  /** The runtime ends a cycle, and a value that is too deep or too large. */
  private within(address: Expr | undefined, kind: string, print: () => void): void {
    const number = entryOf(this.kinds, kind, () => this.kinds.size);
    this.out.when(coreValue("value_enter", "bool", unsigned(address ?? u32(0)), u32(number)), () => {
      print();
      this.out.callCore("value_leave");
    });
  }

  /** Prints an error in place of a value whose bytes are not all in the memory. */
  private ifPresent({ storage, offset }: Value, length: Expr, print: () => void): void {
    if (!storage.address) return print();
    this.out.when(op(op(length, "==", 0), "||", storage.range!.has(offset, length)), print, () =>
      this.out.callCore("print_bad_address", unsigned(storage.address!)),
    );
  }

  private checked(value: Value, position: Position): void {
    this.ifPresent(value, u32(value.bits ? 1 : sizeOf(value.type)), () => this.any(value, position));
  }

  private address(address: Expr, target: SourceType): void {
    const { out, tables } = this;
    out.print("0x");
    out.callCore("print_hex", unsigned(address));
    const table = bare(target).kind === "function" ? tables.functions : coreValue("value_statics", "u32");
    out.callCore("print_symbol", table, unsigned(address));
  }

  private quoted(start: Value, length: Expr, { size, prefix }: CharacterType, isCut = truth(false)): void {
    const bytes = bytesOf(this.parts, start, length);
    this.out.callCore("print_quoted", bytes.start, bytes.length, u32(size), constant("str", prefix), isCut);
  }

  private terminated(start: Value, character: CharacterType): void {
    const { size } = character;
    this.out.print(" ");
    this.ifPresent(start, u32(size), () => {
      const found = terminatedLength(this.parts, start, size, u32(MOST_ELEMENTS + 1));
      const isCut = this.out.hold(op(found, ">", MOST_ELEMENTS * size));
      this.quoted(start, choose(isCut, u32(MOST_ELEMENTS * size), found), character, isCut);
    });
  }

  private pointer(value: Value, type: PointerType & SourceType, position: Position): void {
    const { out, parts } = this;
    const [address, pointee] = [out.hold(readScalar(value)!), (): Value => parts.pointee(value)];
    const label = position === "typed" ? `(${declaration(value.type)}) ` : "";
    const target = (): void => this.within(address, declaration(type), () => this.checked(pointee(), "part"));
    if (type.mark !== "*") {
      out.print(`${label}@0x`);
      out.callCore("print_hex", unsigned(address));
      if (position === "part") return;
      out.print(": ");
      return target();
    }
    if (isOwning(type)) {
      out.print(type.name!.startsWith("&") ? "&" : "");
      return target();
    }
    const character = type.language === "rust" ? undefined : characterType(type.target);
    out.print(character && isPlainText(value.type) ? "" : label);
    this.address(address, type.target);
    if (character) out.when(op(address, "!=", 0), () => this.terminated(pointee(), character));
  }

  /** How many elements from `index` on have the same bytes. */
  private runLength(array: Value, size: number, index: Expr, count: Expr): Expr {
    const { out } = this;
    if (size === 0) return out.hold(op(count, "-", index));
    const [start, end] = [out.hold(op(index, "*", size)), out.hold(op(count, "*", size))];
    const next = out.variable(op(start, "+", size));
    const byteAt = (at: Expr): Expr => array.storage.range!.shifted(cast(at, "i64")).read(array.offset, 1)!;
    out.repeat(() => {
      out.leaveIf(op(next, ">=", end));
      out.leaveIf(op(byteAt(next), "!=", byteAt(op(next, "-", size))));
      out.set(next, op(next, "+", 1));
    });
    return out.hold(op(op(next, "-", start), "/", size));
  }

  private elements(array: Value, { element }: ArrayType, count: Expr): void {
    const { out } = this;
    const [index, shown] = [out.variable(u32(0)), out.variable(u32(0))];
    out.repeat(() => {
      this.any(this.parts.elementAt(array, element, index));
      const repeats = this.runLength(array, sizeOf(element), index, count);
      const isCounted = out.hold(op(repeats, ">", MOST_REPEATS));
      out.when(isCounted, () => out.callCore("print_repeats", repeats));
      out.set(index, op(index, "+", choose(isCounted, repeats, 1)));
      out.set(shown, op(shown, "+", choose(isCounted, u32(MOST_REPEATS), 1)));
      out.leaveIf(op(op(index, ">=", count), "||", op(shown, ">=", MOST_ELEMENTS)));
      out.leaveIf(coreValue("value_is_spent", "bool"));
      out.print(", ");
    });
    out.when(op(index, "<", count), () => out.print("..."));
  }

  private list(notation: Notation, items: readonly (() => Value)[], ending = ""): void {
    const pieces = piecesAround(notation, items.length);
    items.forEach((item, at) => {
      this.out.print(pieces[at]);
      this.any(item());
    });
    this.out.print(ending + pieces.at(-1)!);
  }

  /** An array of which the optimiser has kept only some elements. */
  private patchyArray(array: Value, { element, count = 0, language }: ArrayType & SourceType): void {
    const items = Array.from(
      { length: Math.min(count, MOST_ELEMENTS) },
      (_, at) => () => partOf(array, { type: element, offset: at * sizeOf(element) }),
    );
    this.list({ language }, items, count > MOST_ELEMENTS ? "..." : "");
  }

  private countedArray(array: Value, type: ArrayType & SourceType, count: Expr): void {
    const { out } = this;
    const { language, element } = type;
    const character = language === "rust" ? undefined : characterType(element);
    if (type.isText) {
      // Enough for the characters that are shown, and to tell that there are more.
      const most = 4 * MOST_ELEMENTS + 4;
      const bytes = bytesOf(this.parts, array, choose(op(count, "<", most), count, most));
      return out.callCore("print_text", bytes.start, bytes.length);
    }
    if (character) {
      const last = this.parts.elementAt(array, element, op(count, "-", 1));
      const isTerminated = op(op(count, "!=", 0), "&&", op(readScalar(last)!, "==", 0));
      return this.quoted(array, out.hold(op(op(count, "-", isTerminated), "*", character.size)), character);
    }
    const [[empty], [opening, closing]] = [0, 1].map((items) => piecesAround({ language }, items));
    const printAll = (): void => {
      out.print(opening);
      this.elements(array, type, count);
      out.print(closing);
    };
    this.within(undefined, "", () => out.when(op(count, "==", 0), () => out.print(empty), printAll));
  }

  private array(given: Value, type: ArrayType & SourceType): void {
    const { out, parts } = this;
    const [count, array] = [hasSize(type.element) && countOf(given, type), parts.indexable(given)];
    if (!array) return this.patchyArray(given, type);
    if (count) {
      const length = out.hold(op(cast(count, "u64"), "*", sizeOf(type.element)));
      return this.ifPresent(array, length, () => this.countedArray(array, type, cast(count, "u32")));
    }
    const [address, character] = [parts.addressOf(given), characterType(type.element)];
    if (!address) return out.print(OPTIMIZED_OUT);
    this.address(out.hold(address), type.element);
    if (character) this.terminated(given, character);
  }

  private structure(value: Value, type: StructType & SourceType): void {
    const contents = type.contents();
    if (!contents || contents.variants) return this.out.print(contents ? OPTIMIZED_OUT : "<incomplete type>");
    const items = contents.members.map((member) => () => this.parts.member(value, member));
    const address = type.name === undefined ? undefined : this.parts.addressOf(value);
    this.within(address, type.name ?? "", () => this.list(notationOf(type), items));
  }

  private float(number: Expr, { language, size }: BaseType & SourceType): void {
    const isOfC = language === "c" || language === "c++";
    this.out.callCore(isOfC ? "print_c_float" : "print_plain_float", cast(number, "f64"), u32(8 * size));
  }

  /** A number that the probe language has no type for. */
  private oddNumber(value: Value, type: BareType): void {
    const { out } = this;
    const size = sizeOf(type);
    if (type.kind === "base" && type.encoding === "complex") {
      const half: SourceType = { ...type, size: size / 2, encoding: "float" };
      this.any(partOf(value, { type: half, offset: 0 }));
      out.print(" + ");
      this.any(partOf(value, { type: half, offset: size / 2 }));
      out.print("i");
    } else if (size === 16 && !value.bits)
      out.callCore("print_wide", ...halvesOf(value)!, truth(isSigned(type)));
    else out.print(`<${declaration(type)}>`);
  }

  private number(value: Value, type: BareType): void {
    const { out } = this;
    if (!scalarTypeOf(type)) return this.oddNumber(value, type);
    const number = out.hold(readScalar(value)!);
    if (isFloat(type)) return this.float(number, type);
    if (number.type === "bool") return out.callCore("putbool", number);
    const whole = cast(number, "u64");
    const decimal = (): void => out.callCore(isSigned(type) ? "puti64" : "putu64", whole);
    if (type.kind === "enum") {
      const table = this.tables.enumerators(type);
      const isNamed = coreValue("print_enumerator", "bool", table, whole, truth(areFlags(type)));
      return out.when(isNamed, () => {}, decimal);
    }
    const character = characterType(value.type);
    if (!character || type.language !== "rust") decimal();
    if (!character) return;
    out.print(`${type.language === "rust" ? "" : " "}${character.prefix}`);
    out.callCore("print_character", bitsIn(whole, 0, 8 * character.size), u32(character.size));
  }

  /** The conditions exclude each other, so the tests need not nest. */
  private oneOf(readings: readonly Reading[], position: Position): void {
    const { out } = this;
    const isValid = out.variable(truth(false));
    for (const { condition, value } of readings) {
      out.when(condition, () => {
        out.set(isValid, 1);
        this.any(value, position);
      });
    }
    out.when(
      isValid,
      () => {},
      () => out.print(readings.length > 0 && readings[0].value.count ? "<invalid>" : "<invalid variant>"),
    );
  }

  private inline(value: Value, position: Position): void {
    const type = bare(value.type);
    const readings = this.parts.readings(value);
    if (readings) this.oneOf(readings, position);
    else if (type.kind === "array") this.array(value, type);
    else if (type.kind === "struct") this.structure(value, type);
    else if (type.kind === "pointer") this.pointer(value, type, position);
    else this.number(value, type);
  }

  private functionFor(type: SourceType): ScriptFunction {
    return entryOf(this.byType, type, () => {
      const params = [temporary(this.parts.memory.pointerType)];
      const fn = { name: "print-value", params, result: VOID, body: [] };
      this.functions.push(fn);
      this.undefined.push([fn, type]);
      return fn;
    });
  }

  private any(value: Value, position: Position = "part"): void {
    const type = bare(value.type);
    if (type.kind === "void")
      return this.out.print(type.name === "void" && type.language === "zig" ? "{}" : type.name);
    const isComposite = type.kind === "struct" || type.kind === "array";
    if (isComposite ? value.storage === NOWHERE : !isKnown(value)) return this.out.print(OPTIMIZED_OUT);
    const address = isComposite && !value.count ? this.parts.addressOf(value) : undefined;
    if (!address) return this.inline(value, position);
    const callee = { kind: "function", fn: this.functionFor(value.type) } as const;
    this.out.add({ kind: "invoke", call: { callee, args: [address], results: [] }, into: [] });
  }

  /** Pointers to the variables of `unit` show their names. */
  print(value: Value, unit: Unit | undefined, position: Position): void {
    const { out, parts } = this;
    out.callCore("value_begin", this.tables.statics(unit));
    this.checked(value, position);
    // Not at the call: types may lead to each other in long chains.
    for (let next; (next = this.undefined.pop());) {
      const [fn, type] = next;
      fn.body = out.block(() => this.inline(valueIn(parts.memory.at(fn.params[0].cells[0]), type), "part"));
    }
  }
}
