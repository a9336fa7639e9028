// The strings of the source: C's, and those that an idiom stands for.
import { idiomOf } from "../../../symbols/dwarf/idioms.js";
import { isOwning } from "../../../symbols/dwarf/notation.js";
import { bare, characterType, type ArrayType, type SourceType } from "../../../symbols/dwarf/types.js";
import { cast, u32, type Expr } from "../tree.js";
import { choose, op } from "./builder.js";
import { countOf, isKnown, type Parts } from "./parts.js";
import type { Value } from "./scalars.js";

/** Bytes in `whamm_core`, valid until the next are copied there. */
export interface Bytes {
  readonly start: Expr;
  readonly length: Expr;
}

const isByteOfC = (type: SourceType): boolean => characterType(type)?.size === 1;

/** Whether a value of this type reads as a `str`. */
export function isText(given: SourceType): boolean {
  const [type, idiom] = [bare(given), idiomOf(given) ?? idiomOf(bare(given))];
  if (idiom?.kind === "optional") return isText(idiom.payload.type);
  if (idiom)
    return idiom.kind === "small-string" || (idiom.kind === "sequence" && idiom.array.isText === true);
  if (type.kind === "array") return isByteOfC(type.element);
  if (type.kind !== "pointer") return false;
  if (type.language === "zig" && /^\[\*(:0|c)\](const )?u8$/.test(type.name ?? "")) return true;
  return isOwning(type) ? isText(type.target) : isByteOfC(type.target);
}

/** The bytes ahead of the first character that is zero, or of `limit` characters. `start` is `indexable`. */
export function terminatedLength(parts: Parts, start: Value, size: number, limit?: Expr): Expr {
  const { out } = parts;
  const count = out.variable(u32(0));
  out.repeat(() => {
    if (limit) out.leaveIf(op(count, ">=", limit));
    const next = start.storage.range!.shifted(op(cast(count, "i64"), "*", size));
    out.leaveIf(op(next.read(start.offset, size)!, "==", 0));
    out.set(count, op(count, "+", 1));
  });
  return out.hold(op(count, "*", size));
}

/** No bytes if they do not all exist. `start` is `indexable`. */
export function bytesOf({ out }: Parts, { storage, offset }: Value, wanted: Expr): Bytes {
  const length = out.hold(choose(storage.range!.has(offset, wanted), cast(wanted, "u32")));
  return { start: storage.range!.inCore(offset, length), length };
}

function ofCharacters(parts: Parts, given: Value, count?: Expr, isCounted = false): Bytes | undefined {
  const value = parts.indexable(given);
  return value && bytesOf(parts, value, isCounted ? count! : terminatedLength(parts, value, 1, count));
}

/** Of a value whose type `isText`. It is empty behind a bad pointer, and undefined if it is optimised away. */
export function textOf(parts: Parts, given: Value): Bytes | undefined {
  const { out } = parts;
  const value = parts.payload(given);
  const type = bare(value.type);
  if (!isKnown(value, false)) return undefined;
  if (type.kind === "array") return ofCharacters(parts, value, countOf(value, type), type.isText);
  if (type.kind === "pointer") {
    const target = parts.pointee(value);
    return isOwning(type) ? textOf(parts, target) : ofCharacters(parts, target);
  }
  const readings = parts.readings(value);
  if (!readings) return undefined;
  const [start, length] = [out.variable(u32(0)), out.variable(u32(0))];
  for (const { condition, value: array } of readings) {
    if (!isKnown(array)) return undefined;
    out.when(condition, () => {
      const bytes = ofCharacters(parts, array, countOf(array, bare(array.type) as ArrayType), true)!;
      out.set(start, bytes.start);
      out.set(length, bytes.length);
    });
  }
  return { start, length };
}
