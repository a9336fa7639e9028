import { op, type OpcodeFacts, type OpcodeRow, type StackType } from "./row.js";
import { load, store } from "./storage.js";

const atomic = (facts: Partial<OpcodeFacts>): OpcodeFacts => ({ ...facts, category: "atomic" });
const signal = (...operands: StackType[]): OpcodeFacts =>
  atomic({ immediates: ["memarg"], operands: ["address", ...operands], results: ["i32"] });

/** Every atomic access comes in these seven widths, in this order: type, bytes, and bits if narrow. */
const WIDTHS = [
  ["i32", 4, ""],
  ["i64", 8, ""],
  ["i32", 1, "8"],
  ["i32", 2, "16"],
  ["i64", 1, "8"],
  ["i64", 2, "16"],
  ["i64", 4, "32"],
] as const;

function family(
  code: number,
  name: (bits: string) => string,
  facts: (type: StackType, bytes: number) => OpcodeFacts,
): OpcodeRow[] {
  return WIDTHS.flatMap(([type, bytes, bits], step) =>
    op(code + step, `${type}.atomic.${name(bits)}`, atomic(facts(type, bytes))),
  );
}

function readModifyWrite(code: number, action: string, values: number): OpcodeRow[] {
  return family(
    code,
    (bits) => `rmw${bits}.${action}${bits && "_u"}`,
    (type, bytes) => ({
      ...store(type, bytes),
      operands: ["address", ...Array<StackType>(values).fill(type)],
      results: [type],
    }),
  );
}

export const ATOMIC = [
  op(0xfe0000, "memory.atomic.notify", signal("i32")),
  op(0xfe0001, "memory.atomic.wait32", signal("i32", "i64")),
  op(0xfe0002, "memory.atomic.wait64", signal("i64", "i64")),
  op(0xfe0003, "atomic.fence", atomic({ immediates: ["flags"] })),
  family(0xfe0010, (bits) => `load${bits}${bits && "_u"}`, load),
  family(0xfe0017, (bits) => `store${bits}`, store),
  ...["add", "sub", "and", "or", "xor", "xchg"].map((action, step) =>
    readModifyWrite(0xfe001e + 7 * step, action, 1),
  ),
  readModifyWrite(0xfe0048, "cmpxchg", 2),
];
