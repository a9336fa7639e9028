// `$name` and its parts. Ahead of the application their type is unknown, and each site has its own.
import { fail, positionOf, unlessRefused, WhammError, type Span } from "../../../diagnostics/diagnostic.js";
import { containerOf } from "../../../symbols/dwarf/containers.js";
import { bare, membersOf } from "../../../symbols/dwarf/types.js";
import { isNumeric, type Type } from "../../events/types.js";
import { SOURCE_EXIT } from "../../events/source-events.js";
import { choose, op } from "../source/builder.js";
import type { SourceFrame } from "../source/frame.js";
import { countOf, isKnown, typeName, variantName } from "../source/parts.js";
import { readScalar, scalarTypeOf, writeScalar, type Value } from "../source/scalars.js";
import { isText, textOf } from "../source/texts.js";
import type { Expression, Of, Statement as StatementSyntax } from "../syntax.js";
import * as tree from "../tree.js";
import type { Expr, Statement, Typed } from "../tree.js";
import { checkAs, checkExpression, checkKind } from "./expressions.js";
import { checkOperand } from "./operators.js";
import { tupleAt, type Scope } from "./scope.js";
import { after, single } from "./values.js";

/** The name of the source that an expression is, or is a part of. */
export function rootOf(syntax: Expression): Of<Expression, "source"> | undefined {
  while (["member", "index", "item", "dereference", "address"].includes(syntax.kind))
    syntax = (syntax as Of<Expression, "member">).target;
  return syntax.kind === "source" ? syntax : undefined;
}

/** Undefined ahead of the application, when only the indices in the expression can be checked. */
export function frameFor(scope: Scope, syntax: Expression): SourceFrame | undefined {
  const [surroundings, { text, span }] = [scope.surroundings, rootOf(syntax)!];
  if (surroundings.event.package !== "source")
    fail(
      `\`$${text}\` is a name of the source, which only a probe of the provider \`source\` can use`,
      "as in `source:func:NAME:entry` or `source:line:FILE:LINE`",
      span,
    );
  if (text === "return" && surroundings.event !== SOURCE_EXIT)
    fail("`$return` exists only at `exit`", "as in `source:func:NAME:exit`", span);
  surroundings.readsVariables = true;
  if (surroundings.frame) return surroundings.frame;
  for (let part = syntax; "target" in part; part = part.target)
    if (part.kind === "index") checkIndex(scope, part.key);
  return undefined;
}

function checkIndex(scope: Scope, syntax: Expression): Expr {
  const index = checkKind(scope, syntax, "an integer");
  return scope.surroundings.valueHere(index) ?? index;
}

const quoted = ({ source, start, end }: Span): string => `\`${source.text.slice(start, end)}\``;

/** Runs `build`, and gives the statements that it has added. Its errors get their place in the script. */
export function building<T>(frame: SourceFrame, span: Span, build: () => T): [T, Statement[]] {
  const statements: Statement[] = [];
  const locate = ({ diagnostics }: WhammError): never => {
    throw new WhammError(diagnostics.map((each) => ({ position: positionOf(span), ...each })));
  };
  return [unlessRefused(() => frame.parts.out.into(statements, build), locate), statements];
}

export function refuseAway(frame: SourceFrame, { span }: Expression): never {
  fail(
    `${quoted(span)} is optimised away`,
    `${frame.listing}; ask \`defined(${quoted(span).slice(1, -1)})\`, or build with -O0`,
  );
}

/** Call it inside `building`. A reference of C++ stays one only if it is the whole expression. */
export function resolve(scope: Scope, frame: SourceFrame, syntax: Expression): Value {
  const { parts } = frame;
  if (syntax.kind === "source") {
    if (syntax.text.startsWith("$"))
      fail(`only \`%v\` can print \`$${syntax.text}\``, 'as in `printf("%v\\n", $$params)`');
    return frame.lookUp(syntax.text);
  }
  const { target } = syntax as Of<Expression, "member">;
  const owner = parts.referent(resolve(scope, frame, target));
  if (!isKnown(owner, false)) refuseAway(frame, target);
  if (syntax.kind === "member") return parts.named(owner, syntax.name.text);
  if (syntax.kind === "item") return parts.named(owner, `${syntax.position}`);
  if (syntax.kind === "index") return parts.element(owner, checkIndex(scope, syntax.key));
  return syntax.kind === "address" ? parts.pointerTo(owner) : parts.dereference(owner);
}

/** The name of the variant that an enum of Rust holds. */
function variantOf({ parts }: SourceFrame, value: Value): Expr | undefined {
  return parts
    .readings(value)
    ?.reduceRight<Expr>(
      (rest, each) => choose(each.condition, tree.constant("str", variantName(each.value) ?? ""), rest),
      tree.constant("str", ""),
    );
}

/** Undefined if it is optimised away. A pointer to text is its address where a number is `wanted`. */
function read(frame: SourceFrame, given: Value, span: Span, wanted?: Type): Typed | undefined {
  const { parts } = frame;
  const value = parts.payload(parts.referent(given));
  const [type, wantsNumber] = [bare(value.type), wanted !== undefined && isNumeric(wanted)];
  const scalar = (expr?: Expr): Typed | undefined => expr && tree.scalar(expr);
  if (isText(type) && !(wantsNumber && (type.kind === "pointer" || type.kind === "array"))) {
    const text = textOf(parts, value);
    return scalar(text && tree.coreValue("str_intern", "str", text.start, text.length));
  }
  if (scalarTypeOf(type)) return scalar(readScalar(value));
  if (type.kind === "array" && wantsNumber) return scalar(readScalar(parts.pointerTo(value)));
  if (type.kind === "struct" && type.contents()?.variants) return scalar(variantOf(frame, value));
  const members = membersOf(type).filter(({ declaration }) => !declaration);
  const isTuple = type.kind === "struct" && type.keyword !== "union" && members.length > 0;
  if (!isTuple || containerOf(type) || parts.readings(value))
    fail(
      `${typeName(value)} has no type in the probe language`,
      "use a member or an element, or print it with `%v`",
    );
  const items = members.map((member) => read(frame, parts.member(value, member), span));
  if (items.includes(undefined)) return undefined;
  return {
    type: tupleAt(
      items.map((item) => item!.type),
      span,
    ),
    parts: items.flatMap((item) => item!.parts),
  };
}

export function checkSourceValue(scope: Scope, syntax: Expression, wanted?: Type): Typed {
  const frame = frameFor(scope, syntax);
  if (!frame) return { type: "unknown", parts: tree.temporary("unknown").cells };
  const [value, statements] = building(frame, syntax.span, () => {
    const value = resolve(scope, frame, syntax);
    return (isKnown(value, false) && read(frame, value, syntax.span, wanted)) || refuseAway(frame, syntax);
  });
  return after(statements, value);
}

export function checkDefined(scope: Scope, syntax: Expression): Typed {
  if (!rootOf(syntax)) fail("`defined` takes a name of the source", "as in `defined($len)`", syntax.span);
  const frame = frameFor(scope, syntax);
  if (!frame) return { type: "bool", parts: tree.temporary("bool").cells };
  const isDefined = (): boolean =>
    syntax.kind === "source" && syntax.text.startsWith("$")
      ? frame.scope !== undefined
      : isKnown(resolve(scope, frame, syntax));
  const isFound = unlessRefused(
    () => building(frame, syntax.span, isDefined)[0],
    () => false,
  );
  return tree.scalar(tree.truth(isFound));
}

/** `len()` of an array, a slice, a container or a string that knows its length. Undefined for other values. */
export function checkSourceLength(scope: Scope, syntax: Expression): Typed | undefined {
  const frame = frameFor(scope, syntax);
  if (!frame) return undefined;
  const { parts } = frame;
  const [length, statements] = building(frame, syntax.span, () => {
    const value = parts.referent(resolve(scope, frame, syntax));
    if (bare(value.type).kind === "array" && isText(value.type)) return undefined;
    const count = parts.containerCount(value);
    if (count) return tree.cast(readScalar(count) ?? refuseAway(frame, syntax), "u32");
    const arrays = parts.arrays(value);
    const counts = arrays?.map((each) =>
      countOf(each.value, bare(each.value.type) as Parameters<typeof countOf>[1]),
    );
    if (!counts || counts.includes(undefined)) return undefined;
    return arrays!.reduceRight<Expr>(
      (rest, { condition }, at) => choose(condition, tree.cast(counts[at]!, "u32"), rest),
      tree.u32(0),
    );
  });
  return length && after(statements, tree.scalar(length));
}

export function checkSourceAssignment(
  scope: Scope,
  { target, operator, value }: Of<StatementSyntax, "assign">,
): Statement[] {
  const frame = frameFor(scope, target);
  // What is written decides whether a script changes the program, so no target is needed yet.
  if (!frame)
    return [tree.set(tree.temporary("unknown").cells[0], single(checkExpression(scope, value), value.span))];
  const { parts } = frame;
  const [, statements] = building(frame, target.span, () => {
    const place = parts.referent(resolve(scope, frame, target));
    const type =
      scalarTypeOf(place.type) ??
      fail(`${typeName(place)} cannot be assigned`, "assign a number, an enumeration or a pointer in it");
    const old = readScalar(place) ?? refuseAway(frame, target);
    const number = operator
      ? op(old, operator, parts.out.hold(checkOperand(scope, type, operator, value)))
      : checkAs(scope, value, type).parts[0];
    const writing = writeScalar(place, parts.out.variable(number));
    const isArgument =
      frame.site.event === SOURCE_EXIT && frame.parameters.some(({ name }) => name === rootOf(target)!.text);
    const reason = isArgument
      ? "at `exit` a parameter is a copy of the argument"
      : "it has no place of its own, as an optimiser may arrange";
    parts.out.add(...(writing ?? fail(`${quoted(target.span)} cannot be assigned`, reason)));
  });
  return statements;
}
