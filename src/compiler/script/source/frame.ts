// What the names of the source mean at one site.
import { isDeepStrictEqual } from "node:util";
import { fail } from "../../../diagnostics/diagnostic.js";
import { didYouMean } from "../../../diagnostics/suggest.js";
import { entryOf } from "../../../state/grouping.js";
import { TAG } from "../../../symbols/dwarf/constants.js";
import type { Scope } from "../../../symbols/dwarf/index.js";
import { bytesOf, type Location } from "../../../symbols/dwarf/location.js";
import { sourceUnitOf } from "../../../symbols/dwarf/scopes.js";
import { bare, sizeOf } from "../../../symbols/dwarf/types.js";
import {
  allVariablesOf,
  isStatic,
  parametersOf,
  variablesAt,
  type Variable,
} from "../../../symbols/dwarf/variables.js";
import type { Entry } from "../../../symbols/lines/debug-info.js";
import type { Spot } from "../../../symbols/program/index.js";
import { SOURCE_EXIT } from "../../events/source-events.js";
import { newVariable, set, type Cell, type Expr, type Statement } from "../tree.js";
import { isKnown, type Parts } from "./parts.js";
import type { Printer } from "./printer.js";
import { resultStorage } from "./result.js";
import { valueIn, type Value } from "./scalars.js";
import { BUILD_WITH_DWARF, describedScopeAt, describeSite, nameAt, type SourceSite } from "./sites.js";
import { constantStorage, NOWHERE } from "./storage.js";

const MOST_LISTED = 12;

/** The parameters of one copy of a function as they were passed. What is read of them is copied at the entry. */
export class KeptArguments {
  /** What finds them. */
  readonly finding: Statement[] = [];
  readonly copies = new Map<Cell, Statement>();
  private readonly values = new Map<Entry, Value>();

  constructor(
    private readonly parts: Parts,
    private readonly entry: Spot,
  ) {}

  private keep(bits: Expr | undefined): Expr | undefined {
    if (!bits || bits.kind === "const") return bits;
    const [cell] = newVariable({ name: "$argument", type: bits.type, storage: "frame" }).cells;
    this.copies.set(cell, set(cell, bits));
    return cell;
  }

  valueOf(parameter: Entry): Value {
    return entryOf(this.values, parameter, () => {
      const { type, storage } = this.parts.out.into(this.finding, () =>
        this.parts.variable(parameter, this.entry),
      );
      const words = new Map<string, Expr | undefined>();
      const read = (offset: number, size: number): Expr | undefined =>
        entryOf(words, `${offset} ${size}`, () => this.keep(storage.read(offset, size)));
      return valueIn(storage === NOWHERE ? storage : { read }, type);
    });
  }
}

export class SourceFrame {
  /** Absent if DWARF does not describe the function's variables. */
  readonly scope?: Scope;
  private known?: { readonly spots: readonly Spot[]; readonly variables: readonly Variable[] };

  /** `kept` is for an exit. */
  constructor(
    readonly parts: Parts,
    readonly printer: Printer,
    readonly site: SourceSite,
    private readonly kept?: KeptArguments,
  ) {
    this.scope = describedScopeAt(parts.program, site);
  }

  get name(): string {
    return nameAt(this.parts.program, this.site);
  }

  get description(): string {
    const { event } = this.site;
    const where = event.name === "line" ? "in" : `at the ${event === SOURCE_EXIT ? "exit" : "entry"} of`;
    return `${where} ${describeSite(this.parts.program, this.site)}`;
  }

  /** A function's exit stands for all the instructions that leave it. An inlined call has left its scope by then. */
  private get view(): NonNullable<SourceFrame["known"]> {
    if (this.known) return this.known;
    const { site, scope } = this;
    const { program } = this.parts;
    const { fid, copy, call } = site;
    const spots = !this.kept
      ? [copy ?? site]
      : call
        ? []
        : program.exitsOf(copy!).map(({ from }) => ({ fid, index: from }));
    const [first = [], ...others] = scope
      ? (spots.length > 0 ? spots : [copy!]).map((spot) => variablesAt(scope, program.pcOf(spot)))
      : [];
    const isEverywhere = ({ entry }: Variable): boolean =>
      others.every((list) => list.some((each) => each.entry === entry));
    // Rust's `let x = x` hides a parameter, but at the exit the name is that of the argument.
    const parameters = this.kept ? this.parameters : [];
    const rest = first.filter(
      (each) => isEverywhere(each) && !parameters.some(({ name }) => name === each.name),
    );
    return (this.known = { spots, variables: [...parameters, ...rest] });
  }

  get parameters(): Variable[] {
    return parametersOf(this.scope);
  }

  /** The parameters and locals that are in scope. */
  get variables(): readonly Variable[] {
    return this.view.variables;
  }

  valueOf({ entry, isParameter }: Pick<Variable, "entry" | "isParameter">): Value {
    const { parts, kept } = this;
    if (kept && isParameter) return kept.valueOf(entry);
    if (isStatic(entry)) return parts.variable(entry);
    const [spot, ...others] = this.view.spots;
    const placeAt = (each: Spot): Location => parts.program.locate(entry, each);
    const agrees = (other: Spot): boolean =>
      placeAt(spot).kind !== "unknown" && isDeepStrictEqual(placeAt(other), placeAt(spot));
    return others.every(agrees) ? parts.variable(entry, spot) : valueIn(NOWHERE, parts.program.typeOf(entry));
  }

  /** Undefined unless this is an exit of a function that has a result. */
  get result(): Value | undefined {
    const { parts, scope, site } = this;
    const type = this.kept && scope && parts.program.typeOf(scope.entry);
    if (!type || bare(type).kind === "void") return undefined;
    return valueIn(site.call ? NOWHERE : resultStorage(parts, site.fid, scope, type), type);
  }

  /** The names that a script could use in place of one that fails. */
  get listing(): string {
    const { result } = this;
    const known = this.variables
      .filter((each) => isKnown(this.valueOf(each), false))
      .map(({ name }) => `$${name}`);
    const names = [...(result && isKnown(result, false) ? ["$return"] : []), ...known];
    const shown = names.slice(0, MOST_LISTED).join(", ") + (names.length > MOST_LISTED ? " and more" : "");
    return names.length > 0 ? `known there: ${shown}` : "no parameter or local is known there";
  }

  /** `what` is the name that needs it. */
  requireScope(what: string): Scope {
    const reason = this.parts.program.debugInfo
      ? "it does not describe this function's variables"
      : "the module has none";
    return this.scope ?? fail(`\`$${what}\` needs DWARF, and ${reason}`, BUILD_WITH_DWARF);
  }

  private ofProgram(name: string): Value | undefined {
    const { parts, scope } = this;
    const { program } = parts;
    const { entry, members } =
      program.findVariable(name, scope, program.pcOf(this.site.copy ?? this.site)) ?? {};
    if (entry && members) {
      const self = parts.pointee(this.valueOf({ entry, isParameter: entry.tag === TAG.parameter }));
      return members.reduce((outer, each) => parts.member(outer, each), self);
    }
    // The search also finds the static variables of other functions.
    const isOfFunction = entry?.parent?.tag === TAG.subprogram || entry?.parent?.tag === TAG.block;
    if (entry && !isOfFunction) return parts.variable(entry);
    const enumerator = program.findEnumerator(name, scope);
    return (
      enumerator &&
      valueIn(constantStorage(bytesOf(enumerator.value, sizeOf(enumerator.type))), enumerator.type)
    );
  }

  private refuse(name: string): never {
    const scope = this.requireScope(name);
    const { program } = this.parts;
    const all = allVariablesOf(scope);
    if (name === "return")
      fail("there is no `$return`", this.kept && "the function has no result, so ask `defined($return)`");
    if (all.some((each) => each.name === name)) fail(`\`$${name}\` is not in scope`, this.listing);
    const names = [...all, ...program.staticsOf(sourceUnitOf(scope.entry))].map((each) => `$${each.name}`);
    fail(`\`$${name}\` is not defined`, didYouMean(`$${name}`, names) ?? this.listing);
  }

  /** A parameter, a local, a member of `this`, a global, an enumerator, or `return`. */
  lookUp(name: string): Value {
    if (name === "return") return this.result ?? this.refuse(name);
    const own = this.variables.find((each) => each.name === name);
    return own ? this.valueOf(own) : (this.ofProgram(name) ?? this.refuse(name));
  }
}
