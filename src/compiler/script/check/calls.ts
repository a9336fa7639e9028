// Calls of built-in functions, of the script's functions and of libraries, and methods.
import { fail, type Span } from "../../../diagnostics/diagnostic.js";
import { plural } from "../../../diagnostics/plural.js";
import { didYouMean } from "../../../diagnostics/suggest.js";
import { findFunction, FUNCTIONS, STRING_METHODS, type Builtin } from "../../events/functions.js";
import { isMap, isNumeric, isTuple, leavesOf, tupleOf, VOID, type Type } from "../../events/types.js";
import type { Expression, Name, Of } from "../syntax.js";
import * as tree from "../tree.js";
import type { Callee, Expr, Statement, Typed } from "../tree.js";
import { isStatic } from "../visit.js";
import { assign, checkSample, locationOf } from "./assignment.js";
import { checkAs, checkExpression, checkKind, checkTogether } from "./expressions.js";
import { checkMapMethod, MAP_METHODS, requireMap } from "./maps.js";
import { checkName, INTERNAL } from "./names.js";
import { requireOperator } from "./operators.js";
import { checkFormat, checkPrintf } from "./printf.js";
import type { Scope } from "./scope.js";
import { checkDefined, checkSourceLength, rootOf } from "./source-values.js";
import { after, describe, hold } from "./values.js";

type CallSyntax = Of<Expression, "call" | "method">;

const APP_BYTES = "app_bytes";
const APP_BYTES_METHODS: Readonly<Record<string, (bytes: Uint8Array) => bigint | Uint8Array>> = {
  len: (bytes) => BigInt(bytes.length),
  addr: (bytes) => bytes,
};

/** The rest of `whamm_core` is the compiler's. */
const PUBLIC_CORE = /^(put\w+|mem_alloc|mem_free|print_map|print_map_as_csv)$/;

const doing = (effects: Statement[]): Typed => ({ type: VOID, parts: [], effects });

function requireArity({ name, args, span }: CallSyntax, count: number): void {
  if (args.length !== count)
    fail(`\`${name.text}\` takes ${count} ${plural(count, "argument")}, not ${args.length}`, undefined, span);
}

function callValue(callee: Callee, args: readonly Expr[], type: Type, span: Span): Typed {
  const call = { callee, args, results: leavesOf(type), span };
  if (call.results.length === 1) return { type, parts: [{ kind: "call", type: call.results[0], ...call }] };
  const { cells } = tree.temporary(type);
  return after([{ kind: "invoke", call, into: cells }], { type, parts: cells });
}

function checkArguments(scope: Scope, syntax: CallSyntax, params: readonly Type[], loosely: boolean): Expr[] {
  requireArity(syntax, params.length);
  return syntax.args.flatMap((arg, at) => {
    const value = checkAs(scope, arg, params[at], loosely);
    if (isMap(value.type)) requireMap(value, arg);
    if (value.effects) fail("this gives no value", undefined, arg.span);
    return value.parts;
  });
}

/** An address or a length may be any integer, and is never negative. */
const checkUnsigned = (scope: Scope, syntax: Expression): Expr =>
  tree.unsigned(checkKind(scope, syntax, "an integer", "u64"));

function checkBuiltin(
  scope: Scope,
  builtin: Builtin,
  syntax: CallSyntax,
  receiver: readonly Expr[] = [],
): Typed {
  const params = Object.entries(builtin.params!).slice(receiver.length);
  requireArity(syntax, params.length);
  const args = params.flatMap(([name, type], at) => {
    const arg = syntax.args[at];
    return name === "address" ? [checkUnsigned(scope, arg)] : checkAs(scope, arg, type, true).parts;
  });
  return callValue({ kind: "builtin", builtin }, [...receiver, ...args], builtin.result, syntax.span);
}

function checkMemid(scope: Scope, { args: [arg] }: CallSyntax): Typed {
  const name =
    arg.kind === "name" ? arg.text : fail("`memid` takes the name of a library", undefined, arg.span);
  const library = name === APP_BYTES ? tree.CORE : name;
  if (library !== tree.CORE && !scope.script.libraries.has(library))
    explainReceiver(scope, { text: name, span: arg.span });
  if (!scope.shared.libraries.get(library)!.hasMemory)
    fail(`\`${library}\` exports no memory`, undefined, arg.span);
  return tree.scalar({ kind: "memory", type: "u32", library, span: arg.span });
}

function checkExtreme(scope: Scope, { name, args, span }: CallSyntax, wanted?: Type): Typed {
  const held = checkTogether(scope, args, wanted && isNumeric(wanted) ? wanted : undefined).map(hold);
  requireOperator("<", held[0].value.type, span);
  const [then, otherwise] = held.map(({ value }) => value.parts[0]);
  const condition = tree.binary(then, name.text === "min" ? "<=" : ">=", otherwise);
  return after(
    held.flatMap(({ statements }) => statements),
    tree.scalar(tree.choice(condition, then, otherwise)),
  );
}

/** Assigns to all values of a space: a single one, or a tuple of several. */
export function assignAll(scope: Scope, name: Name, value: Expression): Statement[] {
  const all = locationOf(checkName(scope, name), name);
  const { type } = all;
  const location = isTuple(type) && type.items.length === 1 ? { ...all, type: type.items[0] } : all;
  return assign(location, checkAs(scope, value, location.type, true));
}

function checkSpecial(scope: Scope, builtin: Builtin, syntax: CallSyntax, wanted?: Type): Typed {
  const { args, span } = syntax;
  const callee: Callee = { kind: "builtin", builtin };
  if (!builtin.form!.includes("...")) requireArity(syntax, builtin.form!.split(",").length);
  switch (builtin.name) {
    case "format":
      return checkFormat(scope, args, span);
    case "printf":
      return doing(checkPrintf(scope, args, span));
    case "return_early": {
      const value: Expression = args.length === 1 ? args[0] : { kind: "tuple", items: args, span };
      const results = args.length === 0 ? [] : assignAll(scope, { text: "$results", span }, value);
      const giveBack = tree.when(tree.truth(true), scope.postlude);
      return after(
        [...results, ...scope.loops.flat(), giveBack],
        callValue(callee, [tree.truth(args.length > 0)], VOID, span),
      );
    }
    case "expect_sites":
      if (args[0].kind !== "string" || !scope.isOutermost)
        fail("`expect_sites` takes a literal text, directly in a probe", undefined, span);
      return doing([]);
    case "defined":
      return checkDefined(scope, args[0]);
    case "memid":
      return checkMemid(scope, syntax);
    case "unsigned":
      return tree.scalar(checkUnsigned(scope, args[0]));
    case "is_null":
      return callValue(callee, [checkKind(scope, args[0], "a reference")], "bool", span);
    case "resolve_funcref": {
      const [, slot] = checkArguments(scope, syntax, ["funcref", "i32"], true);
      const [table] = checkName(scope, { text: "$table", span }).parts;
      scope.shared.support.add("tables");
      return tree.scalar(
        tree.coreValue("shadow_get", "i32", table, tree.cast(tree.cast(slot, "u32"), "u64")),
      );
    }
    default:
      return checkExtreme(scope, syntax, wanted);
  }
}

export function checkCall(scope: Scope, syntax: Of<Expression, "call">, wanted?: Type): Typed {
  const { name, span } = syntax;
  const fn = scope.script.functions.get(name.text);
  if (fn) {
    const args = checkArguments(
      scope,
      syntax,
      fn.params.map(({ type }) => type),
      false,
    );
    return callValue({ kind: "function", fn }, args, fn.result, span);
  }
  const builtin = findFunction(name.text);
  if (!builtin) {
    const known = [...scope.script.functions.keys(), ...FUNCTIONS.map((each) => each.name)];
    fail(
      `there is no function \`${name.text}\``,
      didYouMean(name.text, known) ?? "`whamm info --functions` lists them",
      name.span,
    );
  }
  if (!scope.surroundings.allows(builtin))
    fail(`\`${name.text}\` is not defined ${scope.surroundings.description}`, undefined, name.span);
  return builtin.params ? checkBuiltin(scope, builtin, syntax) : checkSpecial(scope, builtin, syntax, wanted);
}

function checkLibraryCall(scope: Scope, library: string, syntax: CallSyntax, atMatchTime: boolean): Typed {
  const { name, span } = syntax;
  const { functions, fromHost } = scope.shared.libraries.get(library)!;
  const isVisible = (each: string): boolean =>
    library !== tree.CORE || span.source.name === INTERNAL || PUBLIC_CORE.test(each);
  const signature = isVisible(name.text) ? functions.get(name.text) : undefined;
  if (!signature) {
    const known = [...functions.keys()].filter(isVisible);
    const hint = didYouMean(name.text, known) ?? `it has ${known.slice(0, 8).join(", ") || "no functions"}`;
    fail(`\`${library}\` exports no function \`${name.text}\``, hint, name.span);
  }
  const { params, results } = signature;
  if (![...params, ...results].every((type) => typeof type === "string"))
    fail("a library call cannot pass a `v128`", undefined, span);
  const args = checkArguments(scope, syntax, params, true);
  if (atMatchTime && (library === tree.CORE || fromHost))
    fail(`\`${library}\` does not exist at match time`, "remove `@static`", span);
  if (atMatchTime && (results.length > 1 || ![...params, ...results].every(isNumeric))) {
    fail("a `@static` call takes numbers and gives at most one", undefined, span);
  }
  return callValue(
    { kind: "library", library, name: name.text, atMatchTime },
    args,
    results.length === 1 ? results[0] : tupleOf(...results),
    span,
  );
}

function explainReceiver(scope: Scope, { text, span }: Name): never {
  const hint =
    didYouMean(text, [...scope.script.libraries, ...scope.visibleNames()]) ??
    `for a library, add \`use ${text};\``;
  fail(`\`${text}\` is neither a library nor a variable`, hint, span);
}

export function checkMethod(scope: Scope, syntax: Of<Expression, "method">, atMatchTime = false): Typed {
  const { target, name, args, span } = syntax;
  const free = target.kind === "name" && !scope.find(target.text) ? target.text : undefined;
  if (free && scope.script.libraries.has(free)) return checkLibraryCall(scope, free, syntax, atMatchTime);
  if (free === APP_BYTES && Object.hasOwn(APP_BYTES_METHODS, name.text)) {
    requireArity(syntax, 0);
    return tree.scalar({
      kind: "bound",
      type: "u32",
      n: 0,
      origin: {
        kind: "module",
        isAddress: name.text === "addr",
        value: ({ module }) => APP_BYTES_METHODS[name.text](module.bytes),
      },
    });
  }
  if (free && !scope.surroundings.variable(free)) explainReceiver(scope, { text: free, span: target.span });
  if (atMatchTime) fail("`@static` belongs before a call to a library", undefined, span);
  if (name.text === "add") {
    requireArity(syntax, 1);
    return doing(checkSample(scope, syntax));
  }
  const length =
    name.text === "len" && args.length === 0 && rootOf(target) && checkSourceLength(scope, target);
  if (length) return length;
  const receiver = checkExpression(scope, target);
  // Only a site can tell whether a variable of the source is text.
  const mayBeText = receiver.type === "unknown" && scope.surroundings.event.package === "source";
  const method =
    (receiver.type === "str" || mayBeText) && STRING_METHODS.find((each) => each.name === name.text);
  if (method) {
    const value = checkBuiltin(scope, method, syntax, receiver.parts);
    // A monitor for an engine is made without the application, so it knows no names then.
    if (!method.core && (scope.shared.admit || !isStatic(value.parts[0])))
      fail(
        `\`${name.text}\` needs strings that are known when the module is rewritten`,
        "use `==` or `contains`",
        span,
      );
    return value;
  }
  if (isMap(receiver.type) && Object.hasOwn(MAP_METHODS, name.text)) {
    requireArity(syntax, MAP_METHODS[name.text as keyof typeof MAP_METHODS]);
    return checkMapMethod(scope, receiver, syntax);
  }
  const known =
    receiver.type === "str"
      ? STRING_METHODS.map((each) => each.name)
      : isMap(receiver.type)
        ? Object.keys(MAP_METHODS)
        : [];
  fail(
    `${describe(receiver.type)} has no method \`${name.text}\``,
    known.length > 0 ? `it has ${known.join(", ")}` : undefined,
    name.span,
  );
}
