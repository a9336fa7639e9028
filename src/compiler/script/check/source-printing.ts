// `%v` and `%s` for `$name`, its parts, `$$params` and `$$locals`.
import { fail } from "../../../diagnostics/diagnostic.js";
import type { SourceFrame } from "../source/frame.js";
import { isKnown } from "../source/parts.js";
import { isText, textOf } from "../source/texts.js";
import type { Expression } from "../syntax.js";
import type { Statement } from "../tree.js";
import type { Scope } from "./scope.js";
import { building, frameFor, refuseAway, resolve, rootOf } from "./source-values.js";

function printAll(frame: SourceFrame, list: string): void {
  const { parts, printer } = frame;
  const scope = frame.requireScope(list);
  const variables =
    list === "$params" ? frame.parameters : frame.variables.filter(({ isParameter }) => !isParameter);
  variables.forEach((variable, at) => {
    parts.out.print(`${at > 0 ? ", " : ""}${variable.name}=`);
    printer.print(frame.valueOf(variable), scope.entry.unit, "whole");
  });
}

/** The code that finds the value, and the code that prints it. Undefined if it is none of the source's. */
export function checkSourcePrinting(
  scope: Scope,
  letter: string,
  syntax: Expression,
): [finding: Statement[], printing: Statement[]] | undefined {
  const root = rootOf(syntax);
  if (!root || (letter !== "v" && letter !== "s")) return undefined;
  const isList = root === syntax && root.text.startsWith("$");
  if (isList && root.text !== "$params" && root.text !== "$locals")
    fail(`there is no \`$${root.text}\``, "there are `$$params` and `$$locals`", root.span);
  const frame = frameFor(scope, syntax);
  if (!frame) return [[], []];
  const { parts, printer } = frame;
  if (isList) return [[], building(frame, root.span, () => printAll(frame, root.text))[1]];
  const [value, finding] = building(frame, syntax.span, () => resolve(scope, frame, syntax));
  const [, printing] = building(frame, syntax.span, () => {
    if (!isKnown(value, false)) refuseAway(frame, syntax);
    const meant = letter === "s" ? parts.referent(value) : value;
    if (letter === "v" || !isText(meant.type)) return printer.print(meant, frame.scope?.entry.unit, "typed");
    // Unlike a `str`, this text is not kept.
    const { start, length } = textOf(parts, meant) ?? refuseAway(frame, syntax);
    parts.out.callCore("puts", start, length);
  });
  return [finding, printing];
}
