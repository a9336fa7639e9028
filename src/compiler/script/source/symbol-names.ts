// `fname` and `target_fn_name` are symbols, which reports print demangled. Comparing them with such a name matches nothing.
import type { DiagnosticLog } from "../../../diagnostics/diagnostic.js";
import { shortNamesOf } from "../../../symbols/short-names.js";
import type { Application } from "../../events/place.js";
import { sourceProgramOf } from "../../events/source-program.js";
import { variablesNamed } from "../../events/variables.js";
import { treesOf, type Program } from "../program.js";
import { nodesOf, type Tree } from "../visit.js";

/** Each variable that a script may compare with a name, and the one that has the printed name. */
const PRINTED = {
  fname: "source_name",
  target_fn_name: "target_source_name",
  source_name: "source_name",
  target_source_name: "target_source_name",
};
type Naming = keyof typeof PRINTED;

const NAMINGS = new Map(
  (Object.keys(PRINTED) as Naming[]).flatMap((name) =>
    variablesNamed(name).map(({ variable }) => [variable.origin, name] as const),
  ),
);

function comparisonIn(node: Tree): [variable: Naming, literal: string] | undefined {
  if (node.kind !== "chain" || !/^[=!]=$/.test(node.steps[0].operator)) return undefined;
  const sides = [node.first, node.steps[0].operand];
  const [bound, literal] = ["bound", "const"].map((kind) => sides.find((side) => side.kind === kind));
  const variable = bound?.kind === "bound" ? NAMINGS.get(bound.origin) : undefined;
  return variable && literal?.kind === "const" && typeof literal.value === "string"
    ? [variable, literal.value]
    : undefined;
}

/** The printed names by each way to shorten them. A whole name stands for itself. */
function printedNames(app: Application): Map<string, string> {
  const program = sourceProgramOf(app);
  const names = app.module.functions.map((_, fid) => program.name(fid));
  const shortened = names.flatMap((name) => shortNamesOf(name).map((short) => [short, name] as const));
  return new Map([...shortened.reverse(), ...names.map((name) => [name, name] as const)]);
}

export function warnOfSymbolNames({ probes }: Program, app: Application, log: DiagnosticLog): void {
  const rules = new Map(probes.filter(({ rule }) => !rule.internal).map(({ body, rule }) => [body, rule]));
  let symbols: Set<string> | undefined;
  let printed: Map<string, string> | undefined;
  for (const [body, { span }] of rules) {
    for (const node of nodesOf(treesOf(body))) {
      const [variable, literal] = comparisonIn(node) ?? [];
      if (!variable || !literal) continue;
      const wanted = PRINTED[variable];
      symbols ??= new Set([
        ...app.module.names.functions.values(),
        ...app.module.imported.function.map(({ name }) => name),
      ]);
      if (variable !== wanted && symbols.has(literal)) continue;
      const name = (printed ??= printedNames(app)).get(literal);
      if (name === undefined || (variable === wanted && name === literal)) continue;
      const hint = `did you mean \`${wanted} == ${JSON.stringify(name)}\`? That is the name as reports print it`;
      log.warn(`no function has the \`${variable}\` ${JSON.stringify(literal)}`, hint, span);
    }
  }
}
