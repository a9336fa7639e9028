// Computes an expression on a frame of a stopped program.
import { fail, positionOf, WhammError, type Source } from "../../diagnostics/diagnostic.js";
import { requireSize } from "../../symbols/dwarf/access.js";
import { isSigned, type SourceType } from "../../symbols/dwarf/types.js";
import type { Frame } from "../machine/frame.js";
import type { Subject } from "../values/members.js";
import {
  CHAR,
  cType,
  DOUBLE,
  INT,
  LONG_LONG,
  PLAIN,
  UNSIGNED,
  UNSIGNED_LONG_LONG,
} from "../values/number-types.js";
import { datumIn, NOWHERE, numberDatum, truth, type Storage, type Value } from "../values/value.js";
import { dereference, element, member, repeated, unwrapped } from "./access.js";
import { callBuiltin, callMethod, requireBuiltin, takesAddress } from "./builtins.js";
import { assign, convert, isTrue, mismatch, pointerOf, referent } from "./conversion.js";
import type { Names } from "./names.js";
import { binary, unary } from "./operators.js";
import { nodesOf, parse, spanOf, type Expression, type Syntax } from "./syntax.js";

type Of<Kind> = Extract<Syntax, { kind: Kind }>;

/** Stands in for a value of which only the type is wanted. */
const ANY_VALUE: Storage = {
  address: 0n,
  read: (_, length) => new Uint8Array(Math.min(length, 64)).fill(1, 0, 1),
};

/** Gives an error the place of the innermost node that it comes from. */
function at<T>(source: Source, node: Syntax, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof WhammError) || error.diagnostics[0].position) throw error;
    throw new WhammError([{ ...error.diagnostics[0], position: positionOf(spanOf(source, node)) }]);
  }
}

/** Parses it, and checks its names. */
export function compile(text: string, names: Names): Expression {
  const { source, tree } = parse(text, names.isType);
  for (const node of nodesOf(tree)) {
    if (node.kind === "name") at(source, node, () => names.require(node.name));
    if (node.kind === "call") at(source, node, () => requireBuiltin(node.name, node.args.length));
  }
  return { source, tree };
}

const writerIn = ({ tree }: Expression): Syntax | undefined =>
  nodesOf(tree).find(
    (node) => node.kind === "assign" || (node.kind === "call" && node.name.startsWith("store_")),
  );

export const changesProgram = (expression: Expression): boolean => writerIn(expression) !== undefined;

/** One that is evaluated again and again, and so must leave the program as it is. */
export function compileQuery(text: string, names: Names): Expression {
  const expression = compile(text, names);
  const writer = writerIn(expression);
  if (writer) fail("this would change the program", "`==` compares", spanOf(expression.source, writer));
  return expression;
}

/** Expressions between commas, with or without parentheses around them all. */
export function compileList(text: string, names: Names): Expression[] {
  if (text.trim() === "") return [];
  const { source, tree: whole } = compile(`(${text})`, names);
  let tree = whole;
  while (tree.kind === "group") tree = tree.operand;
  return (tree.kind === "tuple" ? tree.items : [tree]).map((item) => ({ source, tree: item }));
}

function integerType({ value, suffix, isDecimal }: Of<"integer">, addressSize: number): SourceType {
  const isLong = suffix.includes("ll") || (suffix.includes("l") && addressSize > 4);
  const fits = (type: typeof INT): boolean => {
    const isAllowed = isSigned(type)
      ? !suffix.includes("u")
      : suffix.includes("u") || !isDecimal || type.size > 4;
    return (
      isAllowed && !(isLong && type.size < 8) && value < 1n << BigInt(8 * type.size - Number(isSigned(type)))
    );
  };
  return (
    [INT, UNSIGNED, LONG_LONG, UNSIGNED_LONG_LONG].find(fits) ?? fail(`${value} does not fit in 64 bits`)
  );
}

class Evaluator {
  private wantsTypes = false;
  private countsBytes = false;

  constructor(
    private readonly subject: Subject,
    private readonly names: Names,
    private readonly source: Source,
    private readonly frame?: Frame,
  ) {}

  private with<T>(mode: "wantsTypes" | "countsBytes", isOn: boolean, action: () => T): T {
    const was = this[mode];
    this[mode] = isOn;
    try {
      return action();
    } finally {
      this[mode] = was;
    }
  }

  /** It changes nothing, and need not have a value. */
  typed(node: Syntax): Value {
    if (node.kind === "type")
      return at(this.source, node, () => datumIn(NOWHERE, this.names.type(node.type)));
    return this.with("wantsTypes", true, () => this.value(node));
  }

  value(node: Syntax): Value {
    // What lies within brackets, or behind a star, is C's again.
    const isSum = ["binary", "group", "as", "choice"].includes(node.kind);
    const value = at(this.source, node, () =>
      this.with("countsBytes", this.countsBytes && isSum, () => this.compute(node)),
    );
    if (!this.wantsTypes || value.kind !== "datum") return value;
    const { address } = value.storage;
    const isKnown =
      address === undefined
        ? value.storage.read(value.offset, 0)
        : Number(address) + value.offset < this.subject.machine.memory.length;
    return isKnown ? value : { ...value, storage: ANY_VALUE };
  }

  private binary({ operator, left, right }: Of<"binary">): Value {
    const { subject } = this;
    const holds = (node: Syntax): boolean => at(this.source, node, () => isTrue(subject, this.value(node)));
    if (operator === "&&") return truth(holds(left) && holds(right));
    if (operator === "||") return truth(holds(left) || holds(right));
    if (operator === "@") return repeated(subject, this.value(left), this.value(right));
    return binary(subject, operator, this.value(left), this.value(right), this.countsBytes);
  }

  private unary({ operator, operand }: Of<"unary">): Value {
    const value = referent(this.subject, this.value(operand));
    if (operator === "*") return dereference(this.subject, value);
    if (operator !== "&") return unary(this.subject, operator, value);
    return value.kind === "datum"
      ? pointerOf(this.subject, value)
      : fail("this is not in memory, and has no address");
  }

  private assign({ operator, target, value }: Of<"assign">): Value {
    const [old, given] = [this.value(target), this.value(value)];
    if (this.wantsTypes) return old;
    if (!operator) return assign(this.subject, old, given);
    return assign(this.subject, old, binary(this.subject, operator, old, given), true);
  }

  private compute(node: Syntax): Value {
    const { subject, names } = this;
    const { addressSize } = subject.symbols;
    switch (node.kind) {
      case "integer":
        return numberDatum(integerType(node, addressSize), node.value);
      case "float":
        return numberDatum(
          node.suffix ? cType(node.suffix === "f" ? "float" : "long double", addressSize)! : DOUBLE,
          node.value,
        );
      case "character":
        return numberDatum(node.value < 256 ? CHAR : INT, BigInt(node.value));
      case "string":
        return { kind: "text", text: node.value };
      case "name":
        return names.require(node.name)(subject, this.frame);
      case "type":
        return fail("this is a type, and has no value", "`ptype` shows it");
      case "group":
        return this.value(node.operand);
      case "tuple":
        return { kind: "tuple", items: node.items.map((item) => this.value(item)) };
      case "sizeof": {
        const operand = referent(subject, this.typed(node.operand));
        if (operand.kind !== "datum") mismatch("something with a size", operand);
        return numberDatum(
          PLAIN[`u${8 * addressSize}`],
          BigInt(Math.min(requireSize(operand.type), 2 ** 63)),
        );
      }
      case "cast":
        return convert(subject, this.value(node.operand), names.type(node.type));
      case "as":
        return convert(subject, this.value(node.operand), names.type({ name: node.name, steps: [] }));
      case "unary":
        return this.unary(node);
      case "binary":
        return this.binary(node);
      case "choice":
        return this.value(isTrue(subject, this.value(node.condition)) ? node.then : node.otherwise);
      case "member":
        return member(subject, this.value(node.operand), node.name);
      case "index":
        return element(subject, this.value(node.operand), this.value(node.index));
      case "unwrap":
        return unwrapped(subject, this.value(node.operand));
      case "method":
        return callMethod(
          subject,
          node.name,
          this.value(node.operand),
          node.args.map((arg) => this.value(arg)),
        );
      case "call": {
        if (this.wantsTypes && node.name.startsWith("store_")) fail(`\`${node.name}\` gives no value`);
        const args = node.args.map((arg, position) =>
          this.with("countsBytes", position === 0 && takesAddress(node.name), () => this.value(arg)),
        );
        return callBuiltin(subject, node.name, args);
      }
      case "assign":
        return this.assign(node);
    }
  }
}

export const evaluate = (
  subject: Subject,
  names: Names,
  { source, tree }: Expression,
  frame?: Frame,
): Value => new Evaluator(subject, names, source, frame).value(tree);

/** Only the type of the result means anything. */
export const evaluateType: typeof evaluate = (subject, names, { source, tree }, frame) =>
  new Evaluator(subject, names, source, frame).typed(tree);
