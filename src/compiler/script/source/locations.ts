// From where the debug information says that a value lies to code that reaches it.
import type { Span } from "../../../diagnostics/diagnostic.js";
import { valueOfTerm } from "../../../symbols/dwarf/location.js";
import type { Location, Operator, Slot, Term } from "../../../symbols/dwarf/location.js";
import type { ValType } from "../../../wasm/types.js";
import type { Space } from "../../events/binding.js";
import type { Scalar } from "../../events/types.js";
import type * as syntax from "../syntax.js";
import { builtinValue, cast, constant, set, type Expr, type State } from "../tree.js";
import { choose, op } from "./builder.js";
import type { AppMemory } from "./memory.js";
import { bitsIn, bitsType, constantStorage, joinedStorage, NOWHERE, WORD, wordStorage } from "./storage.js";
import type { Storage } from "./storage.js";

export interface WasmValue {
  readonly space: Space;
  readonly index: number;
  readonly type: ValType;
  readonly isMutable: boolean;
}

/** A local, a global, an argument or a result, of which a value takes the first `used` bytes. */
export function stateStorage(
  { space, index, type, isMutable }: WasmValue,
  used: number,
  span: Span,
): Storage {
  const word = (kind: Scalar, lane?: number): Storage => {
    const state: State = { kind: "state", type: kind, space, index, lane, span };
    const isFloat = kind === "f32" || kind === "f64";
    const assign = (bits: Expr): ReturnType<typeof set> =>
      set(state, isFloat ? builtinValue(`${kind}_from_bits`, bits) : bits);
    return wordStorage(
      isFloat ? builtinValue(`${kind}_bits`, state) : state,
      isMutable ? assign : undefined,
      used,
    );
  };
  if (type.kind === "ref") return NOWHERE;
  if (type.kind === "v128")
    return joinedStorage([0, 1].map((lane) => ({ storage: word("u64", lane), size: WORD })));
  return word(type.kind.replace("i", "u") as Scalar);
}

/** LLVM's `rem` is left out: it stands for both remainders, so only a run can tell whether its result is sure. */
const OPERATORS: Partial<Record<Operator, syntax.Operator>> = {
  add: "+",
  sub: "-",
  mul: "*",
  div_s: "/",
  and: "&",
  or: "|",
  xor: "^",
  shl: "<<",
  shr_u: ">>",
  shr_s: ">>",
  eq: "==",
  ne: "!=",
  lt_s: "<",
  le_s: "<=",
  gt_s: ">",
  ge_s: ">=",
};

/** The low bits of a number without a sign, extended to a type. */
export function extended(word: Expr, bits: number, isSigned: boolean, type: Scalar): Expr {
  if (!isSigned) return cast(bitsIn(word, 0, bits), type);
  const width = bits > 32 ? 64 : 32;
  const spare = width - bits;
  return cast(op(op(cast(word, `i${width}`), "<<", spare), ">>", spare), type);
}

export class Lowering {
  /** `slot` gives the storage of a local or a global, of which a value takes `used` bytes. */
  constructor(
    private readonly memory: AppMemory,
    private readonly slot: (slot: Slot, used: number) => Storage,
  ) {}

  private binary({ operator, left, right, size }: Term & { kind: "binary" }): Expr | undefined {
    const [first, second, sign] = [this.term(left), this.term(right), OPERATORS[operator]];
    if (!first || !second || !sign) return undefined;
    const [type, known] = [bitsType(size), valueOfTerm(right)];
    const operand = cast(
      cast(first, type),
      operator.endsWith("_s") ? (type.replace("u", "i") as Scalar) : type,
    );
    if (sign === "/" && !known) return undefined;
    if (sign !== "<<" && sign !== ">>") return cast(op(operand, sign, cast(second, type)), type);
    // Unlike in Wasm, a long shift shifts all bits out.
    const allOut = operator === "shr_s" ? op(operand, sign, 8 * size - 1) : 0;
    return cast(choose(op(second, "<", 8 * size), op(operand, sign, second), allOut), type);
  }

  private term(term: Term): Expr | undefined {
    const { size } = term;
    const known = valueOfTerm(term);
    if (size > WORD) return undefined;
    if (known !== undefined) return constant(bitsType(size), known);
    switch (term.kind) {
      case "slot":
        return this.slot(term.slot, size).read(0, size);
      case "load":
        return this.storageOf({ kind: "memory", address: term.address }, size).read(0, size);
      case "binary":
        return this.binary(term);
      case "convert": {
        const operand = this.term(term.operand);
        return operand && extended(operand, term.bits, term.isSigned, bitsType(size));
      }
    }
  }

  /** Of a value of `size` bytes. */
  storageOf(location: Location, size: number): Storage {
    switch (location.kind) {
      case "memory": {
        const address = this.term(location.address);
        return address ? this.memory.at(address) : NOWHERE;
      }
      case "slot":
        return this.slot(location.slot, size);
      case "computed": {
        const value = this.term(location.value);
        return value ? wordStorage(value) : NOWHERE;
      }
      case "constant":
        return constantStorage(location.bytes);
      case "pieces":
        return joinedStorage(
          location.pieces.map((piece) => ({ storage: this.storageOf(piece, piece.size), size: piece.size })),
        );
      case "unknown":
        return NOWHERE;
    }
  }
}
