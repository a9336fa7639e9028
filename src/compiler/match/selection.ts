// Finds the probes that can match in a function, without a look at those that name other functions.
import { entryOf } from "../../state/grouping.js";
import { EXTENT, type Origin } from "../events/binding.js";
import type { Application, Constant, Place } from "../events/place.js";
import { synonymsOf } from "../events/script-names.js";
import { bitsOf, isInteger } from "../events/types.js";
import { isValue } from "../script/fold.js";
import type { Probe } from "../script/program.js";
import type { Of } from "../script/syntax.js";
import type { Expr } from "../script/tree.js";
import { callsAtMatchTime, nodesOf } from "../script/visit.js";
import type { Code } from "../../wasm/scan.js";

type Trait = Of<Origin, "static">;

/** A variable that is the same in all of a function, such as `fid`, and the value that it must have. */
type Demand = readonly [Trait, Constant];

function traitIn(expr: Expr): Trait | undefined {
  if (expr.kind === "cast")
    return expr.value.type === "u32" && isInteger(expr.type) && bitsOf(expr.type) === 64
      ? traitIn(expr.value)
      : undefined;
  if (expr.kind !== "bound" || expr.origin.kind !== "static" || expr.n > 0) return undefined;
  return EXTENT[expr.origin.extent] === EXTENT.function ? expr.origin : undefined;
}

function equation(left: Expr, right: Expr): Demand[] | undefined {
  const trait = traitIn(left);
  return trait && isValue(right) ? [[trait, right.value]] : undefined;
}

/** The test is false unless one of these holds. Nothing, if that cannot be said. */
function demandsOf(test: Expr): Demand[] | undefined {
  if (test.kind !== "chain") return undefined;
  const { first, steps } = test;
  if (steps.length === 1 && steps[0].operator === "==")
    return equation(first, steps[0].operand) ?? equation(steps[0].operand, first);
  let demands = demandsOf(first);
  for (const { operator, operand } of steps) {
    if (operator !== "&&" && operator !== "||") return undefined;
    const more = demandsOf(operand);
    if (operator === "&&") demands ??= more;
    else if (more) more.forEach((each) => demands?.push(each));
    else demands = undefined;
  }
  return demands;
}

export class Selection {
  /** The probes that may match in any function, and the others. */
  readonly general: Probe[] = [];
  readonly selective: Probe[] = [];
  private readonly byValue = new Map<Trait, Map<Constant, Probe[]>>();
  private readonly byFid = new Map<number, Probe[]>();

  constructor(probes: readonly Probe[]) {
    for (const probe of probes) {
      if (probe.site) {
        this.selective.push(probe);
        entryOf(this.byFid, probe.site.fid, () => []).push(probe);
        continue;
      }
      const { predicate } = probe.body;
      // `@static` calls are made at every site, whatever the rest of the predicate says.
      const demands = predicate && !nodesOf([predicate]).some(callsAtMatchTime) && demandsOf(predicate);
      (demands ? this.selective : this.general).push(probe);
      for (const [trait, value] of demands || []) {
        if (!this.byValue.has(trait)) this.byValue.set(trait, new Map());
        const byValue = this.byValue.get(trait)!;
        if (!byValue.has(value)) byValue.set(value, []);
        byValue.get(value)!.push(probe);
      }
    }
  }

  /** The selective probes that name this function. */
  in(app: Application, code: Code): Probe[] {
    const place = { app, code } as Place;
    return [
      ...(this.byFid.get(code.fid) ?? []),
      ...new Set(
        [...this.byValue].flatMap(([trait, byValue]) =>
          synonymsOf(app, trait.value(place, 0)).flatMap((each) => byValue.get(each) ?? []),
        ),
      ),
    ];
  }
}
