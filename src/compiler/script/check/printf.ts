// `printf` becomes one call into whamm_core for each piece of its output.
import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import {
  bitsOf,
  isFloat,
  isInteger,
  isMap,
  isReference,
  isSigned,
  isTuple,
  type Type,
} from "../../events/types.js";
import { PAD_LEFT_ALIGNED, PAD_WITH_ZEROS } from "../../../state/abi.js";
import type { Expression } from "../syntax.js";
import {
  builtinValue,
  cast,
  constant,
  coreAction,
  coreValue,
  scalar,
  sequence,
  set,
  temporary,
  u32,
  unsigned,
  when,
  type Expr,
  type Statement,
  type Typed,
} from "../tree.js";
import { checkExpression } from "./expressions.js";
import { requireMap, shapeArgument } from "./maps.js";
import type { Scope } from "./scope.js";
import { checkSourcePrinting } from "./source-printing.js";
import { rootOf } from "./source-values.js";
import { describe, hold, itemOf, readable } from "./values.js";

const SPECIFIER = /%([-0]*)(\d{0,3})(?:\.(\d{1,2}))?l{0,2}(.?)/gs;
const SHORTEST = -1;

const printText = (text: string): Statement[] =>
  text ? [coreAction("print_str", constant("str", text))] : [];

function printScalar(value: Expr, precision = SHORTEST): Statement {
  const { type } = value;
  if (isReference(type)) return when(builtinValue("is_null", value), printText("null"), printText(type));
  if (isFloat(type))
    return coreAction(
      "print_decimal",
      cast(value, "f64"),
      u32(bitsOf(type)),
      constant("i32", BigInt(precision)),
    );
  if (isInteger(type))
    return isSigned(type)
      ? coreAction("puti64", cast(value, "i64"))
      : coreAction("putu64", cast(value, "u64"));
  return coreAction(type === "bool" ? "putbool" : type === "stack" ? "print_stack" : "print_str", value);
}

function printValue({ type, parts }: Typed, span: Span, bare = false): Statement[] {
  if (isMap(type)) return [coreAction("print_entries", parts[0], shapeArgument(type))];
  if (!isTuple(type)) return [printScalar(parts[0])];
  const items = type.items.flatMap((_, at) => [
    ...printText(at > 0 ? ", " : ""),
    ...printValue(itemOf(type, parts, at, span), span),
  ]);
  return bare ? items : [...printText("("), ...items, ...printText(")")];
}

function accepts(letter: string, type: Type): boolean {
  if (type === "unknown" || letter === "v" || letter === "s") return true;
  return letter === "f" ? isFloat(type) : isInteger(type) || (type === "bool" && letter === "d");
}

function printAs(letter: string, precision: string | undefined, value: Typed, span: Span): Statement[] {
  if (!accepts(letter, readable(value.type)))
    fail(`\`%${letter}\` cannot print ${describe(value.type)}`, "`%v` prints any value", span);
  const [part] = value.parts;
  if (letter === "u") return [coreAction("putu64", unsigned(part))];
  if (letter === "x") return [coreAction("print_hex", unsigned(part))];
  if (letter === "c") return [coreAction("putc", cast(part, "u8"))];
  if (letter === "f") return [printScalar(part, Number(precision ?? SHORTEST))];
  return letter === "d" && part.type === "bool"
    ? [printScalar(cast(part, "u32"))]
    : printValue(value, span, letter === "s");
}

function checkField(
  scope: Scope,
  letter: string,
  precision: string | undefined,
  arg: Expression,
): [evaluation: Statement[], printing: Statement[]] {
  const checked = checkExpression(scope, arg, rootOf(arg) && "u64");
  if (isMap(checked.type)) requireMap(checked, arg);
  const { statements, value } = hold(checked);
  return [statements, printAs(letter, precision, value, arg.span)];
}

function checkPrinting(
  scope: Scope,
  name: string,
  [format, ...args]: readonly Expression[],
  span: Span,
): [evaluation: Statement[], printing: Statement[]] {
  if (format?.kind !== "string")
    fail(
      `\`${name}\` needs a string literal first`,
      `as in \`${name}("%d\\n", count)\``,
      format?.span ?? span,
    );
  const [evaluation, printing]: Statement[][] = [[], []];
  let [position, used] = [0, 0];
  for (const { 0: whole, 1: flags, 2: width, 3: precision, 4: letter, index } of format.value.matchAll(
    SPECIFIER,
  )) {
    printing.push(...printText(format.value.slice(position, index) + (letter === "%" ? "%" : "")));
    position = index + whole.length;
    if (letter === "%") continue;
    if (!/[diuxcfsv]/.test(letter))
      fail(`\`${whole}\` is not a format`, "use %d, %u, %x, %c, %f, %s, %v or %%", format.span);
    const arg = args[used++] ?? fail(`\`${whole}\` has no value to print`, "add an argument", format.span);
    const [finding, showing] =
      checkSourcePrinting(scope, letter, arg) ?? checkField(scope, letter, precision, arg);
    // All values come first, so that what they print does not land inside this line.
    evaluation.push(...finding);
    const padding = (flags.includes("-") ? PAD_LEFT_ALIGNED : 0) | (flags.includes("0") ? PAD_WITH_ZEROS : 0);
    if (width) printing.push(coreAction("field_begin"));
    printing.push(...showing);
    if (width) printing.push(coreAction("field_end", u32(Number(width)), u32(padding)));
  }
  if (used < args.length) fail("the format has no place for this value", "add `%v` to it", args[used].span);
  return [evaluation, [...printing, ...printText(format.value.slice(position))]];
}

export const checkPrintf = (scope: Scope, args: readonly Expression[], span: Span): Statement[] =>
  checkPrinting(scope, "printf", args, span).flat();

export function checkFormat(scope: Scope, args: readonly Expression[], span: Span): Typed {
  const [evaluation, printing] = checkPrinting(scope, "format", args, span);
  const [start] = temporary("u32").cells;
  const statements = [...evaluation, set(start, coreValue("capture_begin", "u32")), ...printing];
  return scalar(sequence(statements, coreValue("capture_end", "str", start)));
}
