// What an event offers to a probe, and which sites a probe's type bounds select.
import { fail } from "../../../diagnostics/diagnostic.js";
import { declaredType } from "../../events/binding.js";
import { EVENTS, eventText, hasSites, type Event } from "../../events/events.js";
import type { Builtin } from "../../events/functions.js";
import type { Place } from "../../events/place.js";
import { isFloat, isInteger, isNumeric, sameCarrier, sameType, type Type } from "../../events/types.js";
import { findVariable, variablesNamed, variablesOf, type BoundName } from "../../events/variables.js";
import { NAMES_AT_SITE } from "../../events/source-variables.js";
import { valueAt } from "../fold.js";
import type { SourceFrame } from "../source/frame.js";
import type { Const, Expr } from "../tree.js";
import type { SiteDependent } from "../program.js";
import type { Rule } from "../syntax.js";

export const CONSTRAINTS: ReadonlyMap<string, (type: Type) => boolean> = new Map([
  ["numeric", isNumeric],
  ["int", isInteger],
  ["float", isFloat],
]);

/** Types by the name of a variable or of a generic. */
export type Bindings = ReadonlyMap<string, Type>;

/** Code outside probes is offered what `wasm:begin` is. */
const NO_EVENT: Event = { id: -1, package: "begin", name: "" };

/** Remembers what the checker asked, so that events which would answer alike can share one check. */
export class Surroundings {
  readonly names = new Set<string>();
  private readonly builtins = new Set<Builtin>();
  readonly description: string;
  readonly hasSites: boolean;
  /** Whether the probe has named a variable of the source. */
  readsVariables = false;

  constructor(
    readonly event: Event,
    readonly generics: Bindings,
    private readonly types: Bindings,
    private readonly wide = false,
    /** For a check at one site of the provider `source`. */
    readonly frame?: SourceFrame,
    private readonly place?: Place,
  ) {
    this.description = event === NO_EVENT ? "outside a probe" : `for ${eventText(event)}`;
    this.hasSites = hasSites(event);
  }

  variable(name: string, event = this.event): (BoundName & { type: Type }) | undefined {
    this.names.add(name);
    const found = findVariable(name, event);
    if (!found) return undefined;
    const { variable, n } = found;
    const text = this.frame && NAMES_AT_SITE.get(variable)?.(this.frame.name);
    if (text !== undefined)
      return { variable: { ...variable, origin: { kind: "module", value: () => text } }, n, type: "str" };
    const index = variable.origin.kind === "state" ? variable.origin.index?.(event) : undefined;
    return {
      variable,
      n: index ?? n,
      type: this.types.get(name) ?? declaredType(variable, event, n, this.wide),
    };
  }

  /** At a site of the source, the expression's value there. Code that this rules out is not checked. */
  valueHere(expr: Expr): Const | undefined {
    return this.place && valueAt(this.place, expr);
  }

  /** Whether a condition holds, if such a site decides it. */
  decide(condition: Expr): boolean | undefined {
    const known = this.valueHere(condition);
    return known && known.value !== 0n;
  }

  allows(builtin: Builtin, event = this.event): boolean {
    this.builtins.add(builtin);
    return builtin.on?.(event) ?? true;
  }

  variableNames(): string[] {
    return variablesOf(this.event).map(({ name }) => name.replace(/N$/, "0"));
  }

  /** Where else a bound variable exists, as a hint. */
  whereBound(name: string): string | undefined {
    const owners = variablesNamed(name).length > 0 ? EVENTS.filter((event) => findVariable(name, event)) : [];
    if (owners.length === 0) return undefined;
    const { opcode, package: group } = this.event;
    const mode = owners.find((event) => opcode && event.opcode === opcode)?.mode;
    if (mode) return `it exists in the mode \`${mode}\``;
    if (group === "func" && /^(arg|res)\d/.test(name))
      return "a function has `paramN`, and `resultN` at its exit";
    const rules = [...new Set(owners.map((event) => eventText({ ...event, mode: undefined })))];
    if (rules.length <= 3) return `it exists on ${rules.join(", ")}`;
    return this.hasSites
      ? "other events have it; `whamm info --rule RULE --vars` lists the variables of each"
      : "only a probe at a place in the code has it";
  }

  answersAlike(other: Event): boolean {
    const sameVariable = (name: string): boolean => {
      const [mine, theirs] = [this.variable(name), this.variable(name, other)];
      return (
        mine?.variable === theirs?.variable &&
        (!mine || (mine.n === theirs!.n && sameType(mine.type, theirs!.type)))
      );
    };
    const sameBuiltin = (builtin: Builtin): boolean => this.allows(builtin) === this.allows(builtin, other);
    return (
      this.event.package !== "source" &&
      this.hasSites === hasSites(other) &&
      [...this.names].every(sameVariable) &&
      [...this.builtins].every(sameBuiltin)
    );
  }
}

export const outsideProbes = (generics: Bindings = new Map()): Surroundings =>
  new Surroundings(NO_EVENT, generics, new Map());

export function siteDependents(
  event: Event,
  rule: Rule,
  bounds: Bindings,
  used: ReadonlySet<string>,
): SiteDependent[] {
  const bounded = rule.bounds.map(({ name: { text, span }, type }): SiteDependent => {
    // A bound on a result selects sites in every mode.
    const result = event.opcode && /^res\d/.test(text) ? variablesNamed(text)[0] : undefined;
    const found =
      findVariable(text, event) ??
      result ??
      fail(`\`${text}\` is not defined for ${eventText(event)}`, undefined, span);
    if (!found.variable.typeAt)
      fail(`\`${text}\` has a fixed type, and takes no bound`, "remove the bound", span);
    const generic = rule.generics.find(({ name }) => type.kind === "named" && name.text === type.name)?.name
      .text;
    return {
      ...found,
      name: text,
      bound: { type: bounds.get(text)!, generic, span },
      isUsed: used.has(text),
    };
  });
  const others = [...used].flatMap((name) => {
    const found = bounds.has(name) ? undefined : findVariable(name, event);
    return found?.variable.typeAt ? [{ ...found, name, isUsed: true }] : [];
  });
  return [...bounded, ...others];
}

/** The types at a place, in the order of `dependents`, or nothing if the place is no site. */
export function typesAt(place: Place, dependents: readonly SiteDependent[]): Type[] | undefined {
  const types: Type[] = [];
  for (const { variable, n, bound } of dependents) {
    const actual = variable.typeAt!(place, n);
    const isFixed = bound !== undefined && bound.generic === undefined;
    if (!actual || (isFixed && !sameCarrier(actual, bound.type))) return undefined;
    types.push(isFixed ? bound.type : actual);
  }
  return types;
}

/** The types of the generics, or nothing if they disagree or break a constraint. */
export function bindGenerics(
  rule: Rule,
  dependents: readonly SiteDependent[],
  types: Map<string, Type>,
): Bindings | undefined {
  const generics = new Map<string, Type>();
  for (const { name, bound } of dependents) {
    if (!bound?.generic) continue;
    const type = generics.get(bound.generic) ?? types.get(name)!;
    if (!sameCarrier(type, types.get(name)!)) return undefined;
    generics.set(bound.generic, type);
    types.set(name, type);
  }
  const holds = rule.generics.every(
    ({ name, constraint }) => !constraint || CONSTRAINTS.get(constraint.text)!(generics.get(name.text)!),
  );
  return holds ? generics : undefined;
}
