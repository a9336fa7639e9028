// Reads the idioms of a language from a stopped program: a slice's items, an enum's variant, and so on.
import type { Field } from "../../symbols/dwarf/fields.js";
import { idiomOf, type Idiom } from "../../symbols/dwarf/idioms.js";
import { bare, NULL, sizeOf } from "../../symbols/dwarf/types.js";
import type { Subject } from "./members.js";
import { datumAt } from "./storage.js";
import { numberOf, partOf, tryBytes, type Datum } from "./value.js";

const LONGEST_CHAIN = 8;

const fieldIn = (datum: Datum, { type, offset, bits }: Field): Datum => partOf(datum, type, offset, bits);

function integerIn(datum: Datum, field: Field): bigint | undefined {
  const part = fieldIn(datum, field);
  return tryBytes(part) && (numberOf(part) as bigint);
}

export function optionalOf(datum: Datum): { flag: Datum; payload: Datum; hasOwnFlag: boolean } | undefined {
  const idiom = idiomOf(datum.type);
  if (idiom?.kind !== "optional") return undefined;
  return { ...idiom, flag: fieldIn(datum, idiom.flag), payload: fieldIn(datum, idiom.payload) };
}

/** What an `Rc` leads to is its value, without the counts. Anything else is itself. */
export function heldIn(datum: Datum): Datum {
  const [idiom, type] = [idiomOf(datum.type), bare(datum.type)];
  const isWrapper =
    idiom?.kind === "choice" && !idiom.tag && type.kind === "struct" && !type.contents()?.variants;
  return isWrapper ? fieldIn(datum, idiom.cases[0].field) : datum;
}

function interpret(subject: Subject, datum: Datum, idiom: Idiom): Datum | undefined {
  switch (idiom.kind) {
    case "sequence": {
      const { array, pointer, extent } = idiom;
      const start = integerIn(datum, pointer);
      const limit = integerIn(datum, "count" in extent ? extent.count : extent.end);
      if (start === undefined || limit === undefined || ("end" in extent && limit < start)) return undefined;
      const count = "count" in extent ? limit : (limit - start) / BigInt(sizeOf(array.element));
      return datumAt(subject.machine, start + BigInt(idiom.skipped ?? 0), { ...array, count: Number(count) });
    }
    case "small-string": {
      const [isLong, { items }] = [integerIn(datum, idiom.isLong), idiom.short];
      if (isLong === undefined) return undefined;
      if (isLong) return interpret(subject, datum, idiom.long);
      const count = Number(integerIn(datum, idiom.short.count));
      return count < items.type.count! ? partOf(datum, { ...items.type, count }, items.offset) : undefined;
    }
    case "choice": {
      const { tag, cases } = idiom;
      const stored = tag ? integerIn(datum, tag) : 0n;
      if (stored === undefined) return undefined;
      const bits = tag ? 8 * sizeOf(tag.type) : 0;
      const chosen =
        cases.find(({ value }) => value !== undefined && BigInt.asUintN(bits, value - stored) === 0n) ??
        cases.find(({ value }) => value === undefined);
      return chosen && fieldIn(datum, chosen.field);
    }
    case "optional": {
      const flag = integerIn(datum, idiom.flag);
      if (flag === undefined) return undefined;
      return flag === 0n ? partOf(datum, NULL, 0) : fieldIn(datum, idiom.payload);
    }
  }
}

/** The value as users of its language think of it. One that is damaged or optimised away stays as it is. */
export function reading(subject: Subject, datum: Datum): Datum {
  for (let step = 0; step < LONGEST_CHAIN; step++) {
    const idiom = idiomOf(datum.type);
    const next = idiom && interpret(subject, datum, idiom);
    if (!next) break;
    datum = next;
  }
  return datum;
}
