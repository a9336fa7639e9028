// Where a value lies, in a form that needs no running program. The debugger evaluates it, and the compiler can lower it.

/** Operands count from the bottom of the stack. */
export interface Slot {
  readonly space: "local" | "global" | "operand";
  readonly index: number;
}

type Arithmetic = (
  left: bigint,
  right: bigint,
  signed: (value: bigint) => bigint,
) => bigint | boolean | undefined;
const shift = (count: bigint): bigint => (count > 128n ? 128n : count);

/** Named as in Wasm. Unlike there, a long shift shifts all bits out, and what would trap is unknown. */
const OPERATORS = {
  and: (left, right) => left & right,
  div_s: (left, right, signed) => (right === 0n ? undefined : signed(left) / signed(right)),
  sub: (left, right) => left - right,
  // LLVM writes one operation for both remainders, and the two agree only on these.
  rem: (left, right, signed) => (signed(right) > 0n && signed(left) >= 0n ? left % right : undefined),
  mul: (left, right) => left * right,
  or: (left, right) => left | right,
  add: (left, right) => left + right,
  shl: (left, right) => left << shift(right),
  shr_u: (left, right) => left >> shift(right),
  shr_s: (left, right, signed) => signed(left) >> shift(right),
  xor: (left, right) => left ^ right,
  eq: (left, right) => left === right,
  ge_s: (left, right, signed) => signed(left) >= signed(right),
  gt_s: (left, right, signed) => signed(left) > signed(right),
  le_s: (left, right, signed) => signed(left) <= signed(right),
  lt_s: (left, right, signed) => signed(left) < signed(right),
  ne: (left, right) => left !== right,
} satisfies Record<string, Arithmetic>;

export type Operator = keyof typeof OPERATORS;

/** A computation on the program's state. Its value is a number without a sign, of `size` bytes. */
export type Term = { readonly size: number } & (
  | { readonly kind: "constant"; readonly value: bigint }
  /** The bits of the slot, also if it holds a float. */
  | { readonly kind: "slot"; readonly slot: Slot }
  | { readonly kind: "load"; readonly address: Term }
  | { readonly kind: "binary"; readonly operator: Operator; readonly left: Term; readonly right: Term }
  /** The low `bits` of the operand, extended to `size`. */
  | { readonly kind: "convert"; readonly operand: Term; readonly bits: number; readonly isSigned: boolean }
);

/** A value that is shorter than its place takes the first, low bytes of it. */
export type Place =
  | { readonly kind: "memory"; readonly address: Term }
  | { readonly kind: "slot"; readonly slot: Slot }
  /** It can be computed, but not written. */
  | { readonly kind: "computed"; readonly value: Term }
  | { readonly kind: "constant"; readonly bytes: Uint8Array }
  | { readonly kind: "unknown" };

export type Piece = Place & { readonly size: number };

/** Pieces follow each other from the value's first byte. What they leave out at the end is unknown. */
export type Location = Place | { readonly kind: "pieces"; readonly pieces: readonly Piece[] };

/** The part of a piece that a stretch of a value's bytes takes: `size` bytes from `at`, after `done` of the stretch. */
export type Overlap<T> = T & { readonly at: number; readonly done: number };

/** Undefined if the stretch goes past the last piece. */
export function overlapsOf<T extends { readonly size: number }>(
  pieces: readonly T[],
  offset: number,
  length: number,
): Overlap<T>[] | undefined {
  let end = 0;
  const found = pieces.flatMap((piece) => {
    const start = end;
    const [from, to] = [Math.max(offset, start), Math.min(offset + length, (end += piece.size))];
    return from < to ? { ...piece, size: to - from, at: from - start, done: from - offset } : [];
  });
  return length === 0 || offset + length <= end ? found : undefined;
}

export const UNKNOWN: Place = { kind: "unknown" };

export const constantTerm = (value: bigint, size: number): Term => ({
  kind: "constant",
  value: BigInt.asUintN(8 * size, value),
  size,
});

/** Each gives undefined for what cannot be read. */
export interface ProgramState {
  slot(slot: Slot): bigint | undefined;
  load(address: bigint, size: number): bigint | undefined;
}

const NO_STATE: ProgramState = { slot: () => undefined, load: () => undefined };

function compute(term: Term, state: ProgramState): bigint | boolean | undefined {
  switch (term.kind) {
    case "constant":
      return term.value;
    case "slot":
      return state.slot(term.slot);
    case "load": {
      const address = valueOfTerm(term.address, state);
      return address === undefined ? address : state.load(address, term.size);
    }
    case "binary": {
      const [left, right] = [valueOfTerm(term.left, state), valueOfTerm(term.right, state)];
      if (left === undefined || right === undefined) return undefined;
      return OPERATORS[term.operator](left, right, (value) => BigInt.asIntN(8 * term.size, value));
    }
    case "convert": {
      const value = valueOfTerm(term.operand, state);
      return value === undefined ? value : (term.isSigned ? BigInt.asIntN : BigInt.asUintN)(term.bits, value);
    }
  }
}

/** Without a state, only a constant term has a value. */
export function valueOfTerm(term: Term, state = NO_STATE): bigint | undefined {
  const value = compute(term, state);
  return value === undefined ? value : BigInt.asUintN(8 * term.size, BigInt(value));
}

export function bytesOf(bits: bigint, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let at = 0, word = 0; at < size; at++, word >>>= 8) {
    if (at % 4 === 0) word = Number(BigInt.asUintN(32, bits >> BigInt(8 * at)));
    bytes[at] = word;
  }
  return bytes;
}
