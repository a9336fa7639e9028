// C++ types as text. A declarator stands inside its type, as in `void (*)(int)`, so the text has two halves.
import { giveUp, LONGEST_NAME } from "./cursor.js";

export interface CppType {
  readonly left: string;
  readonly right: string;
  readonly form?: "function" | "array" | "&" | "&&";
  /** What a reference refers to. */
  readonly target?: CppType;
  /** The last name of a class, without arguments: what its constructors are called. */
  readonly className?: string;
}

/** Template arguments that stand for one parameter. Until a pack is expanded, a modifier applies to each. */
interface Pack {
  readonly types: readonly CppType[];
  readonly expanded: boolean;
}

export type Term = CppType | Pack;

export const single = (term: Term): CppType => ("types" in term ? giveUp() : term);

export const textOf = ({ left, right }: CppType): string => left + right;

export function named(left: string, className?: string): CppType {
  return left.length > LONGEST_NAME ? giveUp() : { left, right: "", className };
}

export function flatten(terms: readonly Term[]): CppType[] {
  const types = terms.flatMap((term) => ("types" in term && term.expanded ? term.types : single(term)));
  const length = types.reduce((sum, { left, right }) => sum + left.length + right.length, 0);
  return length > LONGEST_NAME ? giveUp() : types;
}

export const listOf = (terms: readonly Term[]): string => flatten(terms).map(textOf).join(", ");

export function modify(term: Term, change: (type: CppType) => CppType): Term {
  return "types" in term ? { ...term, types: term.types.map(change) } : change(term);
}

/** `declarator` is `*`, `&`, `&&` or ` Class::*`. */
export function pointer({ left, right, form }: CppType, declarator: string): CppType {
  if (form !== "function" && form !== "array") return { left: left + declarator, right };
  return { left: `${left}(${declarator.trimStart()}`, right: `)${form === "array" ? " " : ""}${right}` };
}

export function reference(type: CppType, form: "&" | "&&"): CppType {
  if (type.target) return type.form === "&" ? type : reference(type.target, form);
  return { ...pointer(type, form), form, target: type };
}

export function qualified(type: CppType, qualifiers: string): CppType {
  if (type.target || type.form === "function") return type;
  const [left, gap] = type.form === "array" ? [type.left.trimEnd(), " "] : [type.left, ""];
  return left.endsWith(qualifiers) ? type : { ...type, left: left + qualifiers + gap };
}

/** The half of a result or element type that precedes a declarator. */
export const before = ({ left, right }: CppType): string => (right ? left : `${left} `);

const table = (rows: string): ReadonlyMap<string, string> =>
  new Map(rows.split(/;\s*/).map((row) => [row.slice(0, row.indexOf(" ")), row.slice(row.indexOf(" ") + 1)]));

export const BUILT_IN = table(`v void; w wchar_t; b bool; c char; a signed char; h unsigned char; s short;
  t unsigned short; i int; j unsigned int; l long; m unsigned long; x long long; y unsigned long long;
  n __int128; o unsigned __int128; f float; d double; e long double; g __float128; z ...; Di char32_t;
  Ds char16_t; Du char8_t; Da auto; Dc decltype(auto); Dn decltype(nullptr)`);

export const OPERATORS =
  table(`nw  new; na  new[]; dl  delete; da  delete[]; aw  co_await; ps +; ng -; ad &; de *;
  co ~; pl +; mi -; ml *; dv /; rm %; an &; or |; eo ^; aS =; pL +=; mI -=; mL *=; dV /=; rM %=; aN &=; oR |=;
  eO ^=; ls <<; rs >>; lS <<=; rS >>=; eq ==; ne !=; lt <; gt >; le <=; ge >=; ss <=>; nt !; aa &&; oo ||;
  pp ++; mm --; cm ,; pm ->*; pt ->; cl (); ix []`);

/** Classes of `std` that have a letter of their own. */
export const STANDARD_CLASSES = table(`a allocator; b basic_string;
  s basic_string<char, std::char_traits<char>, std::allocator<char>>;
  i basic_istream<char, std::char_traits<char>>; o basic_ostream<char, std::char_traits<char>>;
  d basic_iostream<char, std::char_traits<char>>`);

export const LITERAL_SUFFIXES = table("i ; j u; l l; m ul; x ll; y ull");
