// The Itanium C++ ABI, for functions and variables. Not covered: expressions in types, such as `decltype(…)`.
import {
  before,
  flatten,
  listOf,
  modify,
  named,
  pointer,
  qualified,
  reference,
  single,
  textOf,
} from "./cpp-type.js";
import {
  BUILT_IN,
  LITERAL_SUFFIXES,
  OPERATORS,
  STANDARD_CLASSES,
  type CppType,
  type Term,
} from "./cpp-type.js";
import { Cursor, giveUp } from "./cursor.js";

interface Name {
  readonly type: CppType;
  /** The template arguments of its last part that has any. */
  readonly parameters?: readonly Term[];
  /** Only a template's symbol tells its result, and constructors and conversions have none. */
  readonly hasResult?: boolean;
  readonly qualifiers?: string;
}

class CppParser extends Cursor {
  private readonly substitutions: Term[] = [];
  private parameters: readonly Term[] = [];
  /** How often a template parameter has been read. */
  private parameterUses = 0;
  /** Substitutions that hold a template parameter, and the arguments that gave it its meaning. */
  private readonly scopes = new Map<number, readonly Term[]>();

  encoding(isScope = false): string {
    if (this.match(/Thn?\d+_/y)) return `non-virtual thunk to ${this.encoding()}`;
    if (this.match(/Tvn?\d+_n?\d+_/y)) return `virtual thunk to ${this.encoding()}`;
    const { type, parameters, hasResult, qualifiers = "" } = this.name();
    if (this.done || this.sees("E")) return type.left;
    const outer = this.parameters;
    this.parameters = parameters ?? [];
    const result = hasResult ? single(this.type()) : undefined;
    const signature = `${type.left}(${this.parameterList()})${qualifiers}`;
    this.parameters = outer;
    return result && !isScope ? before(result) + signature + result.right : signature;
  }

  private parameterList(): string {
    const types = [];
    while (!this.done && !["E", "RE", "OE"].some((end) => this.sees(end))) types.push(this.type());
    if (types.length === 0) giveUp();
    return listOf(types).replace(/^void$/, "");
  }

  private qualifiers(): string {
    const [restrict, volatile, constant] = [this.eat("r"), this.eat("V"), this.eat("K")];
    return `${constant ? " const" : ""}${volatile ? " volatile" : ""}${restrict ? " restrict" : ""}`;
  }

  private referenceQualifier(): string {
    return this.eat("R") ? " &" : this.eat("O") ? " &&" : "";
  }

  private remember<T extends Term>(term: T, usesBefore: number): T {
    if (this.parameterUses > usesBefore) this.scopes.set(this.substitutions.length, this.parameters);
    this.substitutions.push(term);
    return term;
  }

  private name(): Name {
    if (this.eat("Z")) return this.localName();
    const usesBefore = this.parameterUses;
    const isNested = this.eat("N");
    const qualifiers = isNested ? this.qualifiers() + this.referenceQualifier() : "";
    let [type, parameters]: [CppType?, (readonly Term[])?] = [];
    let isTemplate: boolean;
    let lacksResult = false;
    if (this.eat("St")) type = named("std");
    for (;;) {
      const isSubstitution = !type && this.sees("S");
      isTemplate = this.sees("I");
      if (isSubstitution) type = single(this.substitution());
      else if (!type && this.sees("T")) type = single(this.parameter());
      else if (isTemplate) [type, parameters] = this.instance(type ?? giveUp());
      else {
        lacksResult = ["C", "D", "cv"].some((start) => this.sees(start));
        const part = this.unqualifiedName(type);
        type = named(type ? `${type.left}::${part.left}` : part.left, part.className);
      }
      if (isNested ? this.eat("E") : isTemplate || !this.sees("I")) break;
      if (!isSubstitution) this.remember(type, usesBefore);
    }
    return { type, parameters, hasResult: isTemplate && !lacksResult, qualifiers };
  }

  private localName(): Name {
    const scope = this.encoding(true);
    this.expect("E");
    const inner = this.name();
    this.match(/_\d|__\d+_/y);
    return { ...inner, type: named(`${scope}::${inner.type.left}`, inner.type.className) };
  }

  private sourceName(): string {
    const name = this.take(this.decimal()) || giveUp();
    return name.startsWith("_GLOBAL__N") ? "(anonymous namespace)" : name;
  }

  private unqualifiedName(scope?: CppType): CppType {
    // Internal linkage does not show in a name.
    this.eat("L");
    const className = /\d/.test(this.text[this.at] ?? "") ? this.sourceName() : undefined;
    let text = className ?? this.specialName(scope);
    while (this.eat("B")) text += `[abi:${this.sourceName()}]`;
    return named(text, className);
  }

  private specialName(scope?: CppType): string {
    const ordinal = (): number => Number((this.match(/\d*_/y) ?? giveUp()).slice(0, -1) || -1) + 2;
    if (this.match(/C[1-5]/y)) return scope?.className ?? giveUp();
    if (this.match(/D[0-5]/y)) return `~${scope?.className ?? giveUp()}`;
    if (this.eat("Ut")) return `{unnamed type#${ordinal()}}`;
    if (this.eat("li")) return `operator"" ${this.sourceName()}`;
    if (this.eat("cv")) return `operator ${this.withoutParameters(() => textOf(single(this.type())))}`;
    if (!this.eat("Ul")) return `operator${OPERATORS.get(this.take(2)) ?? giveUp()}`;
    const parameters = this.withoutParameters(() => this.parameterList());
    this.expect("E");
    return `{lambda(${parameters})#${ordinal()}}`;
  }

  /** In a generic lambda or conversion, template parameters refer to arguments that are yet to come. */
  private withoutParameters(read: () => string): string {
    const usesBefore = this.parameterUses;
    const text = read();
    return this.parameterUses === usesBefore ? text : giveUp();
  }

  private instance({ left, className }: CppType): [CppType, Term[]] {
    this.expect("I");
    const terms = this.list(() => this.argument());
    return [named(`${left}${left.endsWith("<") ? " " : ""}<${listOf(terms)}>`, className), terms];
  }

  private argument(): Term {
    if (this.eat("J")) return { types: flatten(this.list(() => this.argument())), expanded: true };
    if (this.eat("X")) {
      const term = this.sees("T") ? this.parameter() : giveUp();
      this.expect("E");
      return term;
    }
    if (!this.eat("L")) return this.type();
    const [code, type] = [this.text[this.at], textOf(single(this.type()))];
    if ("fdeg".includes(code)) giveUp();
    const value = (this.match(/n?\d+E/y) ?? giveUp()).slice(0, -1).replace("n", "-");
    if (code === "b") return named(String(value !== "0"));
    return named(LITERAL_SUFFIXES.has(code) ? value + LITERAL_SUFFIXES.get(code) : `(${type})${value}`);
  }

  private parameter(): Term {
    const digits = (this.match(/T\d*_/y) ?? giveUp()).slice(1, -1);
    const term = this.parameters[digits ? Number(digits) + 1 : 0] ?? giveUp();
    this.parameterUses++;
    return "types" in term ? { ...term, expanded: false } : term;
  }

  private substitution(): Term {
    const code = (this.match(/S([a-z]|[\dA-Z]*_)/y) ?? giveUp()).slice(1);
    const standard = STANDARD_CLASSES.get(code);
    if (standard) return named(`std::${standard}`, standard.split("<")[0]);
    if (!code.endsWith("_")) giveUp();
    const index = code === "_" ? 0 : parseInt(code, 36) + 1;
    if (this.scopes.has(index)) {
      // Within another function, the same parameter stands for another type.
      if (this.scopes.get(index) !== this.parameters) giveUp();
      this.parameterUses++;
    }
    return this.substitutions[index] ?? giveUp();
  }

  private type(): Term {
    const code = this.text.slice(this.at, this.at + (this.sees("D") ? 2 : 1));
    if (BUILT_IN.has(code)) return named(BUILT_IN.get(this.take(code.length))!);
    const usesBefore = this.parameterUses;
    const isSubstitution = code === "S" && !this.sees("St");
    if (!isSubstitution && code !== "T") return this.remember(this.compoundType(), usesBefore);
    const term = isSubstitution ? this.substitution() : this.remember(this.parameter(), usesBefore);
    return this.sees("I") ? this.remember(this.instance(single(term))[0], usesBefore) : term;
  }

  private compoundType(): Term {
    const qualifiers = this.qualifiers();
    const exceptions = this.eat("Do") ? " noexcept" : "";
    if (this.match(/FY?/y)) {
      const result = single(this.type());
      const right = `(${this.parameterList()})${qualifiers}${this.referenceQualifier()}${exceptions}`;
      this.expect("E");
      return { left: before(result), right: right + result.right, form: "function" };
    }
    if (exceptions) giveUp();
    if (qualifiers) return modify(this.type(), (type) => qualified(type, qualifiers));
    if (this.eat("P")) return modify(this.type(), (type) => pointer(type, "*"));
    if (this.eat("R")) return modify(this.type(), (type) => reference(type, "&"));
    if (this.eat("O")) return modify(this.type(), (type) => reference(type, "&&"));
    if (this.eat("M")) {
      const owner = textOf(single(this.type()));
      return pointer(single(this.type()), ` ${owner}::*`);
    }
    if (this.eat("Dp")) {
      const term = this.type();
      return "types" in term ? { ...term, expanded: true } : giveUp();
    }
    const extent = this.match(/A\d*_/y)?.slice(1, -1);
    if (extent !== undefined) {
      return modify(this.type(), (type) => ({
        left: before(type),
        right: `[${extent}]${type.right}`,
        form: "array",
      }));
    }
    return /[\dNSZ]/.test(this.text[this.at] ?? "") ? this.name().type : giveUp();
  }
}

export function demangleItanium(symbol: string): string | undefined {
  if (!/^_Z[\w$]+$/.test(symbol)) return undefined;
  const parser = new CppParser(symbol.slice("_Z".length));
  const name = parser.encoding();
  return parser.done ? name : undefined;
}
