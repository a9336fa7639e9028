// The value of a name: a variable, a parameter of the script, or something that the event binds.
import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import { didYouMean } from "../../../diagnostics/suggest.js";
import type { Space } from "../../events/binding.js";
import { IN_ALLOCATOR } from "../../events/heap/variables.js";
import { isInteger, isMap, isTuple, type Scalar, type Type } from "../../events/types.js";
import { PROBE_ID, type BoundName } from "../../events/variables.js";
import { parseExpression } from "../parse.js";
import type { Name } from "../syntax.js";
import { cast, CORE, scalar, temporary, type State, type Typed } from "../tree.js";
import { checkAs } from "./expressions.js";
import { Scope } from "./scope.js";

const SPECIAL_FLOATS: ReadonlyMap<string, number> = new Map([
  ["inf", Infinity],
  ["infinity", Infinity],
  ["nan", NaN],
]);

/** `inf` and `nan` are literals unless the script has a variable of that name. */
export function specialFloat(scope: Scope, name: string): number | undefined {
  return SPECIAL_FLOATS.has(name.toLowerCase()) && !scope.find(name)
    ? SPECIAL_FLOATS.get(name.toLowerCase())
    : undefined;
}

function stateParts(space: Space, index: number, type: Type, span: Span): State[] {
  if (!isTuple(type)) return [{ kind: "state", type: type as Scalar, space, index, span }];
  return [0, 1].map((lane) => ({ kind: "state", type: "u64", space, index, lane, span }));
}

function boundValue(scope: Scope, { variable, n, type }: BoundName & { type: Type }, span: Span): Typed {
  const { origin } = variable;
  switch (origin.kind) {
    case "module":
    case "static":
      return { type, parts: [{ kind: "bound", type: isMap(type) ? "u32" : (type as Scalar), origin, n }] };
    case "state":
      return { type, parts: stateParts(origin.space, n, type, span) };
    case "all": {
      if (!isTuple(type)) return { type, parts: temporary(type).cells };
      const fromTop = origin.space === "arg" || origin.space === "res";
      const indexOf = (position: number): number => (fromTop ? type.items.length - 1 - position : position);
      return {
        type,
        parts: type.items.flatMap((item, at) => stateParts(origin.space, indexOf(at), item, span)),
      };
    }
    case "derived":
      if (origin.support) scope.shared.support.add(origin.support);
      return { ...checkSnippet(scope, origin.text, type), isReadOnly: !origin.isAssignable };
  }
}

export const INTERNAL = "<built in>";

/** The compiler's own expressions see what the event binds, and none of the script's names. */
export function checkSnippet({ shared, surroundings }: Scope, text: string, type: Type): Typed {
  const values = new Map([...shared.frameVariables, ...(shared.heapVariables ?? [])]);
  const names = { values, functions: new Map(), libraries: new Set([CORE]) };
  for (const name of names.values.keys()) if (!name.startsWith("$")) names.values.delete(name);
  const syntax = parseExpression({ name: INTERNAL, text }, true);
  return checkAs(new Scope(shared, names, surroundings, "probe"), syntax, type, true);
}

function explainUnknown(scope: Scope, { text, span }: Name): never {
  const { description, hasSites } = scope.surroundings;
  if (scope.script.libraries.has(text))
    fail(`\`${text}\` is a library`, `call it, as in \`${text}.name()\``, span);
  const elsewhere = scope.surroundings.whereBound(text);
  const hint = elsewhere ?? didYouMean(text, scope.visibleNames());
  const where = hasSites || elsewhere ? ` ${description}` : "";
  fail(`\`${text}\` is not defined${where}`, hint ?? `declare it, as in \`var ${text}: u32;\``, span);
}

export const adapts = (scope: Scope, name: string): boolean =>
  !scope.find(name) && scope.surroundings.variable(name)?.variable.adapts === true;

export function checkName(scope: Scope, name: Name, wanted?: Type): Typed {
  const found = scope.find(name.text);
  if (found && !("cells" in found)) return found;
  if (found?.storage === "frame" && !scope.surroundings.hasSites) {
    fail(`\`${name.text}\` lives in a function's frame, and there is none here`, undefined, name.span);
  }
  if (found?.array)
    fail(`\`${name.text}\` is an array`, `use one element, as in \`${name.text}[0]\``, name.span);
  if (found) return { type: found.type, parts: found.cells };
  const bound = scope.surroundings.variable(name.text) ?? explainUnknown(scope, name);
  if (scope.shared.admit) scope.shared.admit(bound.variable, name);
  else if (bound.variable === PROBE_ID)
    fail("`probe_id` exists only where an engine attaches the probes", "add `--wei`", name.span);
  if (bound.variable === IN_ALLOCATOR && !scope.shared.heapVariables)
    fail("`in_allocator` needs a probe on `wasm:heap`", "add one, as in `wasm:heap:alloc {}`", name.span);
  const value = boundValue(scope, bound, name.span);
  return bound.variable.adapts && wanted && isInteger(wanted) ? scalar(cast(value.parts[0], wanted)) : value;
}
