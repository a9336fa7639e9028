// A callback has one signature. Where a site decides a type, there is a callback for each, and the engine picks.
import type { DiagnosticLog } from "../../diagnostics/diagnostic.js";
import { declaredType } from "../events/binding.js";
import { sameCarrier, typeText, type Scalar, type Type } from "../events/types.js";
import type { Body, Probe, SiteDependent } from "../script/program.js";
import type { State } from "../script/tree.js";
import { OP } from "../../wasm/opcodes/index.js";
import { admit, cannotExpress } from "./limits.js";

export interface Variant {
  readonly body: Body;
  /** The operands and locals whose types set it apart. */
  readonly selectors: readonly State[];
}

const NUMBERS: readonly Scalar[] = ["i32", "i64", "f32", "f64"];
const MAX_OPEN_TYPES = 4;
const BOUND_HINT = "give it a type bound, as in `(arg0: i32)`";

/** The types that a variable can have at the sites of a probe. */
function typesOf({ event, rule }: Probe, dependent: SiteDependent, log: DiagnosticLog): readonly Type[] {
  const { name, variable, n, bound, isUsed } = dependent;
  const span = bound?.span ?? rule.span;
  const fixed = bound?.generic === undefined ? bound?.type : undefined;
  if (fixed && !isUsed) {
    log.warn(
      `the probe does not use \`${name}\`, so with \`--wei\` its bound selects no sites`,
      undefined,
      span,
    );
    return [fixed];
  }
  admit(variable, { text: name, span });
  const { opcode } = event;
  if (variable.name === "immN" && opcode!.immediates[0] === "flags")
    cannotExpress(`\`${name}\``, `the engine passes no immediates of ${event.name}`, span);
  if (variable.name === "argN" && n >= opcode!.operands.length && !opcode!.takes) return [];
  // Only a bound can tell that the memory has 64-bit addresses.
  const declared = declaredType(variable, event, n, /addr$/.test(name) && sameCarrier(fixed ?? "u32", "u64"));
  if (declared !== "unknown") return !fixed || sameCarrier(declared, fixed) ? [fixed ?? declared] : [];

  if (fixed === "anyref" || fixed === "exnref")
    cannotExpress(`a bound of \`${fixed}\``, "the engine wants the exact type of a reference", span);
  if (variable.name === "localN" || opcode === OP.call || opcode === OP.call_indirect)
    return fixed ? [fixed] : NUMBERS;
  if (!fixed)
    cannotExpress(`\`${name}\` of ${event.name} with any type`, "a callback takes one", span, BOUND_HINT);
  log.warn(
    `Wizard stops at a site where \`${name}\` is not ${typeText(fixed)}`,
    "it passes over other types only for locals, `call` and `call_indirect`; select the sites with a predicate",
    span,
  );
  return [fixed];
}

export function variantsOf(probe: Probe, log: DiagnosticLog): Variant[] {
  const { dependents, rule } = probe;
  const choices = dependents.map((dependent) => typesOf(probe, dependent, log));
  const open = [...choices.keys()].filter((at) => choices[at].length > 1);
  if (open.length > MAX_OPEN_TYPES) {
    const what = `more than ${MAX_OPEN_TYPES} operands and locals of any type`;
    cannotExpress(what, "each mix of types takes a callback", rule.span, "give them type bounds");
  }
  const combinations = choices.reduce<Type[][]>(
    (starts, types) => starts.flatMap((start) => types.map((type) => [...start, type])),
    [[]],
  );
  const outcomes = combinations.map((types) => ({ types, outcome: probe.bodyFor(types) }));
  const variants = outcomes.flatMap(({ types, outcome }): Variant[] => {
    if (!outcome || "error" in outcome) return [];
    const selectors = open.map((at): State => {
      const space = dependents[at].variable.name === "argN" ? "arg" : "local";
      return { kind: "state", type: types[at] as Scalar, space, index: dependents[at].n, span: rule.span };
    });
    return [{ body: outcome, selectors }];
  });
  const mismatch = outcomes.find(({ outcome }) => outcome && "error" in outcome)?.outcome;
  if (mismatch && "error" in mismatch) {
    if (variants.length === 0) throw mismatch.error;
    const names = open.map((at) => `\`${dependents[at].name}\``).join(", ");
    log.warn(
      `this probe passes over sites where its code does not fit the type of ${names}`,
      "add a type bound",
      rule.span,
    );
  }
  return variants;
}
