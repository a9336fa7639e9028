// The instructions for operators and casts. An integer narrower than its carrier is kept in its own range.
import { bitsOf, carrierOf, isFloat, isInteger, isSigned, type Scalar } from "../events/types.js";
import type { Assembler, Ops } from "../ir/assembler.js";
import type { IrType } from "../ir/binaryen.js";
import type { IrFunction } from "../ir/module.js";
import { IR_TYPE } from "../ir/types.js";
import type { Operator } from "../script/syntax.js";
import { isComparison } from "../script/tree.js";
import type { NumberKind } from "../../wasm/types.js";

export const irTypeOf = (type: Scalar): IrType => IR_TYPE[carrierOf(type)];
export const kindOf = (type: Scalar): NumberKind => carrierOf(type) as NumberKind;
const signOf = (type: Scalar): string => (isSigned(type) ? "_s" : "_u");

/** `±` stands for the sign of an integer. */
const MNEMONICS: Readonly<Record<string, string>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div±",
  "%": "rem±",
  "&": "and",
  "|": "or",
  "^": "xor",
  "<<": "shl",
  ">>": "shr±",
  "==": "eq",
  "!=": "ne",
  "<": "lt±",
  "<=": "le±",
  ">": "gt±",
  ">=": "ge±",
};

/** Brings any value of the carrier into the range of the type. */
export function normalise(asm: Assembler, type: Scalar): Ops {
  if (type === "bool") return [asm.i32(0), asm.op("i32.ne")];
  if (!isInteger(type) || bitsOf(type) >= 32) return [];
  return isSigned(type)
    ? asm.op(`i32.extend${bitsOf(type)}_s`)
    : [asm.i32(2 ** bitsOf(type) - 1), asm.op("i32.and")];
}

export function convert(asm: Assembler, from: Scalar, to: Scalar): Ops {
  if (from === to) return [];
  const [source, target] = [kindOf(from), kindOf(to)];
  if (to === "bool") return [asm.number(source, 0), asm.op(`${source}.ne`)];
  if (isFloat(from) && isFloat(to)) return asm.op(to === "f64" ? "f64.promote" : "f32.demote");
  if (isFloat(to)) return asm.op(`${to}.convert${signOf(from)}.${source}`);
  if (isFloat(from)) return [asm.op(`${target}.trunc${signOf(to)}.${from}`), normalise(asm, to)];
  if (source === target) return normalise(asm, to);
  return target === "i64" ? asm.op(`i64.extend${signOf(from)}`) : [asm.op("i32.wrap"), normalise(asm, to)];
}

/** The value's bits as the low end of an `i64`. */
export function toBits(asm: Assembler, type: Scalar): Ops {
  const integer = `i${bitsOf(type) === 64 ? 64 : 32}`;
  return [
    isFloat(type) ? asm.op(`${integer}.reinterpret`) : [],
    integer === "i32" ? asm.op("i64.extend_u") : [],
  ];
}

/** The 32 bits of an `i64` from bit `shift` on. */
export function highBits(asm: Assembler, value: Ops, shift = 32n): Ops {
  return [value, asm.i64(shift), asm.op("i64.shr_u"), asm.op("i32.wrap")];
}

/** Long division, in which every step is exact. The result has the sign of the dividend. */
function floatRemainder(asm: Assembler, fn: IrFunction, kind: NumberKind, left: Ops, right: Ops): Ops {
  const op = (mnemonic: string): Ops => asm.op(`${kind}.${mnemonic}`);
  const locals = [fn.borrow(IR_TYPE[kind]), fn.borrow(IR_TYPE[kind])];
  const [rest, step] = locals.map((local) => asm.get(local));
  const [setRest, setStep] = locals.map((local) => asm.set(local));
  const divisor = [right, op("abs")];
  const scaled = (factor: number): Ops => [step, asm.number(kind, factor), op("mul")];
  const scaleIf = (test: Ops, factor: number): Ops => [
    test,
    asm.if([scaled(factor), setStep, asm.br("scale")]),
  ];
  const subtract = [rest, step, op("ge"), asm.if([rest, step, op("sub"), setRest])];
  const divide = [
    asm.loop("scale", scaleIf([scaled(2), rest, op("le")], 2)),
    asm.loop("scale", [subtract, scaleIf([step, divisor, op("gt")], 0.5)]),
    [rest, left, op("copysign")],
  ];
  const isDefined = [
    rest,
    asm.number(kind, Infinity),
    op("lt"),
    step,
    asm.number(kind, 0),
    op("gt"),
    asm.op("i32.and"),
  ];
  return [
    left,
    op("abs"),
    setRest,
    divisor,
    setStep,
    isDefined,
    asm.if(divide, asm.number(kind, NaN), IR_TYPE[kind]),
  ];
}

/** Both operands are on the stack. `mayBeMinusOne` is false if the right one is known not to be -1. */
export function operate(
  asm: Assembler,
  fn: IrFunction,
  type: Scalar,
  operator: Operator,
  mayBeMinusOne: boolean,
): Ops {
  const kind = kindOf(type);
  const op = (mnemonic: string): Ops => asm.op(`${kind}.${mnemonic}`);
  const needsBoth =
    operator === "%"
      ? isFloat(type)
      : operator === "/" && (type === "i32" || type === "i64") && mayBeMinusOne;
  if (!needsBoth) {
    const staysInRange = isComparison(operator) || /^([&|^%]|>>)$/.test(operator);
    return [
      op(MNEMONICS[operator].replace("±", isFloat(type) ? "" : signOf(type))),
      staysInRange ? [] : normalise(asm, type),
    ];
  }
  const locals = [fn.borrow(irTypeOf(type)), fn.borrow(irTypeOf(type))];
  const [left, right] = locals.map((local) => asm.get(local));
  const save = [asm.set(locals[1]), asm.set(locals[0])];
  if (operator === "%") return [save, floatRemainder(asm, fn, kind, left, right)];
  // Wasm traps where the quotient overflows; the language wraps.
  const negated = [asm.number(kind, 0), left, op("sub")];
  return [
    save,
    right,
    asm.number(kind, -1),
    op("eq"),
    asm.if(negated, [left, right, op("div_s")], irTypeOf(type)),
  ];
}

export function applyPrefix(asm: Assembler, type: Scalar, operator: "-" | "!" | "~", operand: Ops): Ops {
  const kind = kindOf(type);
  if (operator === "!") return [operand, asm.op("i32.eqz")];
  if (isFloat(type)) return [operand, asm.op(`${kind}.neg`)];
  if (operator === "~") return [operand, asm.number(kind, -1), asm.op(`${kind}.xor`), normalise(asm, type)];
  return [asm.number(kind, 0), operand, asm.op(`${kind}.sub`), normalise(asm, type)];
}
