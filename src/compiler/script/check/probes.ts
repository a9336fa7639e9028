// A probe is checked for each event that its rule names, and again for each set of types that its sites have.
import { fail, unlessRefused, WhammError } from "../../../diagnostics/diagnostic.js";
import { didYouMean } from "../../../diagnostics/suggest.js";
import { EVENTS, type Event } from "../../events/events.js";
import type { Place } from "../../events/place.js";
import { expandRule, idleAlternatives, namesOutright } from "../../events/rules.js";
import { expandSourceRule, isSourceRule } from "../../events/source-events.js";
import { isTuple, typeText, type Type } from "../../events/types.js";
import type { Body, Probe, SiteDependent } from "../program.js";
import type { SourceFrame } from "../source/frame.js";
import type { Target } from "../source/sites.js";
import type { Item, Of, Rule } from "../syntax.js";
import { checkCondition } from "./expressions.js";
import { requireRuledOut, type TypeMismatch } from "./type-mismatches.js";
import { Scope, type ScriptNames, type Shared } from "./scope.js";
import { checkBody } from "./statements.js";
import {
  bindGenerics,
  CONSTRAINTS,
  outsideProbes,
  siteDependents,
  Surroundings,
  typesAt,
} from "./surroundings.js";
import type { Bindings } from "./surroundings.js";

export type CheckedProbe = Pick<Probe, "event" | "body" | "bodyAt" | "dependents" | "bodyFor" | "source">;

/** For the types of a real site: its code, why the code does not fit them, or nothing if they select no site. */
type Outcome = Body | TypeMismatch | undefined;

interface Check {
  readonly surroundings: Surroundings;
  readonly body: Body;
  readonly byTypes: Map<string, Outcome>;
}

export const isRuledOut = ({ predicate }: Pick<Body, "predicate">): boolean =>
  predicate?.kind === "const" && predicate.value === 0n;

const orError = <T>(action: () => T): T | WhammError => unlessRefused(action, (error) => error);

/** whamm's globs do not reach these opcodes, so a script written for it need not fit them. */
const isNewToGlobs = ({ opcode }: Event): boolean => /simd|legacy/.test(opcode?.feature ?? "");

class ProbeChecker {
  private readonly checks: Check[] = [];
  private readonly failures: { widths: Surroundings[]; error: WhammError }[] = [];
  private readonly openGenerics: Bindings;
  private readonly bounds: Bindings;

  constructor(
    private readonly shared: Shared,
    private readonly script: ScriptNames,
    private readonly syntax: Of<Item, "probe">,
  ) {
    const { generics, bounds } = syntax.rule;
    for (const { name, constraint } of generics) {
      if (constraint && !CONSTRAINTS.has(constraint.text))
        fail(
          `\`${constraint.text}\` is not a constraint`,
          "use `numeric`, `int` or `float`",
          constraint.span,
        );
      if (!bounds.some(({ type }) => type.kind === "named" && type.name === name.text)) {
        fail(`no bound decides \`${name.text}\``, `use it in one, as in \`(arg0: ${name.text})\``, name.span);
      }
    }
    this.openGenerics = new Map(generics.map(({ name }) => [name.text, "unknown"]));
    const scope = new Scope(shared, script, outsideProbes(this.openGenerics), "probe");
    this.bounds = new Map(
      bounds.map(({ name, type: written }) => {
        const type = scope.resolveType(written);
        if (typeof type !== "string" && !(isTuple(type) && type.alias))
          fail("a bound names the type of one Wasm value", undefined, written.span);
        return [name.text, type];
      }),
    );
  }

  private check(surroundings: Surroundings): Check {
    const scope = new Scope(this.shared, this.script, surroundings, "probe");
    const predicate = this.syntax.predicate ? checkCondition(scope, this.syntax.predicate) : undefined;
    const { support } = this.shared;
    const needed = new Set(support);
    const isNoSite = predicate && surroundings.decide(predicate) === false;
    const statements = isNoSite ? [] : checkBody(scope, this.syntax.body);
    // A probe that a parameter has switched off needs no bookkeeping.
    if (isRuledOut({ predicate })) for (const each of support) if (!needed.has(each)) support.delete(each);
    return {
      surroundings,
      body: { predicate, statements, siteVariables: scope.siteVariables },
      byTypes: new Map(),
    };
  }

  /** With no site at hand, a script is right if it is right for either width of address. */
  private checkAhead(event: Event): Check {
    const known = this.checks.find(({ surroundings }) => surroundings.answersAlike(event));
    if (known) return known;
    const failure = this.failures.find(({ widths }) => widths.every((each) => each.answersAlike(event)));
    if (failure) throw failure.error;
    const widths = [false, true].map((wide) => new Surroundings(event, this.openGenerics, this.bounds, wide));
    const narrow = orError(() => this.check(widths[0]));
    const result = narrow instanceof WhammError ? orError(() => this.check(widths[1])) : narrow;
    if (result instanceof WhammError) {
      this.failures.push({ widths, error: narrow as WhammError });
      throw narrow;
    }
    this.checks.push(result);
    return result;
  }

  private checkFor(event: Event, dependents: readonly SiteDependent[], found: readonly Type[]): Outcome {
    const { rule } = this.syntax;
    const types = new Map(dependents.map(({ name }, at) => [name, found[at]]));
    const generics = bindGenerics(rule, dependents, types);
    if (!generics) return undefined;
    const result = orError(() => this.check(new Surroundings(event, generics, types)));
    if (!(result instanceof WhammError)) return result.body;
    // A generic without a constraint stands for the types that the body works with.
    return rule.generics.some(({ constraint }) => !constraint) ? undefined : { error: result, types };
  }

  /** Its code is known only at a site, where an error says which that is. */
  forSourceEvent(event: Event, target: Target): CheckedProbe {
    const ahead = this.forEvent(event);
    const { readsVariables } = this.checks.at(-1)!.surroundings;
    const bodyIn = (frame: SourceFrame, place: Place): Body | undefined => {
      const types = typesAt(place, ahead.dependents);
      if (!types) return undefined;
      const bindings = new Map(ahead.dependents.map(({ name }, at) => [name, types[at]]));
      const surroundings = new Surroundings(event, new Map(), bindings, false, frame, place);
      const result = orError(() => this.check(surroundings).body);
      if (!(result instanceof WhammError))
        return result.predicate && surroundings.decide(result.predicate) === false ? undefined : result;
      throw new WhammError(
        result.diagnostics.map((each) => ({ ...each, message: `${each.message}, ${frame.description}` })),
      );
    };
    return { ...ahead, source: { target, readsVariables, bodyIn } };
  }

  forEvent(event: Event): CheckedProbe {
    const { surroundings, body, byTypes } = this.checkAhead(event);
    const dependents = siteDependents(event, this.syntax.rule, this.bounds, surroundings.names);
    if (dependents.length === 0) return { event, body, dependents, bodyAt: () => body, bodyFor: () => body };
    const bodyFor = (types: readonly Type[]): Outcome => {
      const key = types.length === 1 ? typeText(types[0]) : types.map(typeText).join();
      if (!byTypes.has(key)) byTypes.set(key, this.checkFor(event, dependents, types));
      return byTypes.get(key);
    };
    const bodyAt = (place: Place): Body | undefined => {
      const types = typesAt(place, dependents);
      const outcome = types && bodyFor(types);
      if (!outcome || !("error" in outcome)) return outcome;
      return requireRuledOut(body, place, outcome);
    };
    return { event, body, dependents, bodyAt, bodyFor };
  }
}

/** With the values of the parameters that stand in it. */
function partsOf({ values }: ScriptNames, { parts, parameters = [] }: Rule): string[] {
  return parts.map((part, at) => {
    const name = parameters[at];
    if (!name) return part;
    const found = values.get(name.text);
    const [value] = found && "parts" in found ? found.parts : [];
    return value?.kind === "const"
      ? `${value.value}`
      : fail(
          `there is no parameter \`${name.text}\``,
          `declare it, as in \`param ${name.text}: str = "*";\``,
          name.span,
        );
  });
}

export function checkProbe(shared: Shared, script: ScriptNames, syntax: Of<Item, "probe">): CheckedProbe[] {
  const { parts, span } = syntax.rule;
  const checker = new ProbeChecker(shared, script, syntax);
  if (isSourceRule(parts)) {
    const whole = partsOf(script, syntax.rule);
    return expandSourceRule(whole, span).map((event) => checker.forSourceEvent(event, [whole[2], whole[3]]));
  }
  const events = expandRule(parts, span);
  for (const name of idleAlternatives(parts)) {
    const names = EVENTS.map((event) => event.name);
    shared.log.warn(`\`${name}\` matches no event`, didYouMean(name, names), span);
  }
  const isOptional = (event: Event): boolean =>
    isNewToGlobs(event) && !namesOutright(parts, event) && !events.every(isNewToGlobs);
  const unfit: Event[] = [];
  const probes = events.flatMap((event) => {
    const result = isOptional(event) ? orError(() => checker.forEvent(event)) : checker.forEvent(event);
    if (!(result instanceof WhammError)) return [result];
    unfit.push(event);
    return [];
  });
  if (unfit.length > 0) {
    const names = [...new Set(unfit.map(({ name }) => name))];
    const more = names.length > 3 ? ` and ${names.length - 3} more` : "";
    shared.log.warn(
      `this probe leaves out ${names.slice(0, 3).join(", ")}${more}, which its code does not fit`,
      "name one of them in a rule to see why",
      span,
    );
  }
  return probes;
}
