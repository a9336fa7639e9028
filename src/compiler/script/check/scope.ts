// What names mean at one point of a script.
import { fail, type DiagnosticLog, type Span } from "../../../diagnostics/diagnostic.js";
import { didYouMean } from "../../../diagnostics/suggest.js";
import type { BoundVariable, Support } from "../../events/binding.js";
import {
  HIST,
  isExtreme,
  isMap,
  isNumeric,
  isReference,
  leavesOf,
  SCALARS,
  V128,
} from "../../events/types.js";
import type { Scalar, Type } from "../../events/types.js";
import type { LibraryInterface } from "../program.js";
import type { Expression, Name, TypeSyntax } from "../syntax.js";
import { newVariable, set, zeroOf } from "../tree.js";
import type { ScriptFunction, Statement, Storage, Typed, Variable } from "../tree.js";
import type { Surroundings } from "./surroundings.js";

/** What all scripts of a run share. */
export interface Shared {
  readonly log: DiagnosticLog;
  readonly libraries: Map<string, LibraryInterface>;
  readonly variables: Variable[];
  readonly variableNames: Set<string>;
  readonly startup: Statement[];
  readonly frameVariables: Map<string, Variable>;
  /** By the place of their declaration, since a probe is checked once for each set of types. */
  readonly sharedVariables: Map<Span, Variable>;
  readonly support: Set<Support>;
  /** What the bound variables of `wasm:heap` read, once a probe is on one of its events. */
  heapVariables?: ScriptNames["values"];
  /** For the engine interface: fails for a bound variable that it lacks. */
  readonly admit?: (variable: BoundVariable, name: Name) => void;
}

/** The script-level names of one script, which include those of the scripts before it. */
export interface ScriptNames {
  /** Those of the scripts before it, which may be declared anew. */
  readonly inherited?: ReadonlyMap<string, Variable | Typed>;
  readonly values: Map<string, Variable | Typed>;
  readonly functions: Map<string, ScriptFunction>;
  readonly libraries: Set<string>;
}

const MAX_LEAVES = 64;

export function tupleAt(items: readonly Type[], span: Span): Type {
  const type: Type = { kind: "tuple", items };
  if (leavesOf(type).length > MAX_LEAVES) fail(`a tuple holds at most ${MAX_LEAVES} values`, undefined, span);
  return type;
}

export class Scope {
  readonly siteVariables: Variable[] = [];
  /** Statements that must precede the one being checked at the outermost level. */
  readonly hoisted: Statement[] = [];
  /** Statements that must precede all others. */
  readonly prelude: Statement[] = [];
  /** Statements for each way out of the body. The list is complete only when all of that is checked. */
  readonly postlude: Statement[] = [];
  /** For each enclosing loop, what a `return` must do on its way out. */
  readonly loops: Statement[][] = [];
  /** The common type of each group of literals, by its first member. Without it, nested groups take exponential time. */
  readonly literalTypes = new Map<Expression, Type>();
  private readonly declared = new Map<string, Variable>();
  private readonly blocks: Variable[][] = [[]];
  private readonly closed = new Set<Variable>();

  constructor(
    readonly shared: Shared,
    readonly script: ScriptNames,
    readonly surroundings: Surroundings,
    readonly owner: "script" | "probe" | ScriptFunction,
  ) {}

  get isOutermost(): boolean {
    return this.blocks.length === 1;
  }

  inBlock<T>(action: () => T): T {
    this.blocks.push([]);
    try {
      return action();
    } finally {
      for (const variable of this.blocks.pop()!) this.closed.add(variable);
    }
  }

  declare({ text, span }: Name, variable: Variable): void {
    const earlier = this.declared.get(text);
    const outer = this.script.values.get(text);
    const isOwn =
      outer &&
      outer !== this.script.inherited?.get(text) &&
      (!("cells" in outer) || outer.span?.source === span.source);
    if (
      (earlier && !(this.closed.has(earlier) && earlier.storage === "local")) ||
      (isOwn && outer !== variable)
    ) {
      fail(`\`${text}\` is already declared`, "choose another name", span);
    }
    if (this.owner === "script" && variable.storage !== "local")
      return void this.script.values.set(text, variable);
    this.declared.set(text, variable);
    this.blocks.at(-1)!.push(variable);
  }

  /** Makes a variable, and declares it. */
  define(name: Name, type: Type, storage: Storage, more: Partial<Variable> = {}): Variable {
    const variable = newVariable({ name: name.text, span: name.span, type, storage, ...more });
    this.declare(name, variable);
    return variable;
  }

  find(name: string): Variable | Typed | undefined {
    const variable = this.declared.get(name);
    // A block opens no scope, so its declarations may have been passed over.
    if (variable?.storage === "local" && this.closed.has(variable)) {
      this.prelude.push(...variable.cells.map((cell) => set(cell, zeroOf(cell.type))));
    }
    return variable ?? this.script.values.get(name);
  }

  visibleNames(): string[] {
    return [...this.declared.keys(), ...this.script.values.keys(), ...this.surroundings.variableNames()];
  }

  resolveType(syntax: TypeSyntax): Type {
    if (syntax.kind === "named") return this.namedType(syntax);
    if (syntax.kind === "array")
      fail(
        "only a plain `var` at script level can be an array",
        "functions and probes can use it by its name",
        syntax.span,
      );
    return tupleAt(
      syntax.items.map((item) => this.plainType(item)),
      syntax.span,
    );
  }

  plainType(syntax: TypeSyntax): Type {
    const type = this.resolveType(syntax);
    if (isMap(type) || isExtreme(type))
      fail("this type cannot be part of a tuple or a key", undefined, syntax.span);
    return type;
  }

  private namedType({ name, args, span }: TypeSyntax & { kind: "named" }): Type {
    const arity = name === "map" ? 2 : name === "min" || name === "max" ? 1 : 0;
    if (args.length !== arity) {
      fail(
        `\`${name}\` takes ${["no type", "one type", "two types"][arity]} in angle brackets`,
        arity === 2 ? "as in `map<u32, u64>`" : undefined,
        span,
      );
    }
    if (name === "map") {
      const [key, value] = [this.plainType(args[0]), this.resolveType(args[1])];
      if (isMap(value)) fail("a map cannot hold maps", "use a tuple as the key", args[1].span);
      for (const part of [key, value]) requireStorable(part, "a map", span);
      return { kind: "map", key, value };
    }
    if (name === "min" || name === "max") {
      const of = this.resolveType(args[0]);
      if (!isNumeric(of) && of !== "unknown")
        fail(`\`${name}\` needs a number type`, undefined, args[0].span);
      return { kind: name, of };
    }
    const known: Record<string, Type> = { hist: HIST, v128: V128 };
    if (Object.hasOwn(known, name)) return known[name];
    if ((SCALARS as readonly string[]).includes(name)) return name as Scalar;
    const hint =
      didYouMean(name, [...SCALARS, ...Object.keys(known)]) ??
      "the types include `u32`, `i64`, `f64`, `bool`, `str` and `map<K, V>`";
    return this.surroundings.generics.get(name) ?? fail(`\`${name}\` is not a type`, hint, span);
  }
}

/** Memory can hold neither a reference nor nothing. */
export function requireStorable(type: Type, holder: string, span: Span): void {
  const leaves = leavesOf(type);
  if (leaves.length === 0) fail(`${holder} cannot hold an empty tuple`, undefined, span);
  if (leaves.some(isReference)) fail(`${holder} cannot hold a reference`, "keep it in a plain `var`", span);
}
