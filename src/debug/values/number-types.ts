// The types that need no debug information: Wasm's, the probe language's and C's.
import { SCALARS } from "../../compiler/events/types.js";
import type { BaseType, SourceType } from "../../symbols/dwarf/types.js";

const base = (name: string, size: number, encoding: BaseType["encoding"]): BaseType => ({
  kind: "base",
  name,
  size,
  encoding,
});

const ENCODINGS = { i: "signed", u: "unsigned", f: "float" } as const;

export const BOOL = base("bool", 1, "boolean");
export const V128 = base("v128", 16, "vector");
export const [INT, UNSIGNED] = [base("int", 4, "signed"), base("unsigned int", 4, "unsigned")];
export const [LONG_LONG, UNSIGNED_LONG_LONG] = [
  base("long long", 8, "signed"),
  base("unsigned long long", 8, "unsigned"),
];
/** That of a literal without a suffix. */
export const DOUBLE = base("double", 8, "float");
export const CHAR: SourceType = { ...base("char", 1, "signed"), isCharacter: true };

/** By the names of the probe language, such as `u8`. */
export const PLAIN: Readonly<Record<string, BaseType>> = Object.assign(Object.create(null), {
  bool: BOOL,
  v128: V128,
  ...Object.fromEntries(
    SCALARS.filter((name) => /^[iuf]\d+$/.test(name)).map((name) => [
      name,
      base(name, Number(name.slice(1)) / 8, ENCODINGS[name[0] as keyof typeof ENCODINGS]),
    ]),
  ),
});

const SIZES: Partial<Record<string, number>> = { char: 1, short: 2, __int128: 16 };

/** Words such as `unsigned long`, in any order. */
export function cType(name: string, addressSize: number): SourceType | undefined {
  const words = name.split(" ");
  if (!words.every((word) => /^(unsigned|signed|short|long|char|int|float|double|void|__int128)$/.test(word)))
    return undefined;
  const count = (wanted: string): number => words.filter((word) => word === wanted).length;
  if (count("void")) return { kind: "void", name };
  const language = "c";
  if (count("float")) return { ...base(name, 4, "float"), language };
  if (count("double")) return { ...base(name, count("long") ? 16 : 8, "float"), language };
  const size = words.map((word) => SIZES[word]).find(Boolean) ?? [4, addressSize][count("long")] ?? 8;
  const type = base(
    name === "unsigned" ? UNSIGNED.name : name,
    size,
    count("unsigned") ? "unsigned" : "signed",
  );
  return { ...type, isCharacter: size === 1, language };
}
