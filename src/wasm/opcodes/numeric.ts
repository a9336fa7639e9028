import { op, within, type OpcodeFacts, type OpcodeRow, type StackType } from "./row.js";

const compare = (...operands: StackType[]): OpcodeFacts => ({
  category: "compare",
  operands,
  results: ["i32"],
});
const arith = (result: StackType, ...operands: StackType[]): OpcodeFacts => ({
  category: "arith",
  operands,
  results: [result],
});
const convert = (from: StackType, to: StackType): OpcodeFacts => ({
  category: "convert",
  operands: [from],
  results: [to],
});

function integerComparisons(code: number, type: "i32" | "i64", unsigned: StackType): OpcodeRow[] {
  return [
    ...op(code, `${type}.eqz`, compare(type)),
    ...op(code + 1, within(type, "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"), compare(type, type)).map(
      (row) => (row.name.endsWith("_u") ? { ...row, ...compare(unsigned, unsigned) } : row),
    ),
  ];
}

const BITWISE = "and or xor shl shr_s shr_u rotl rotr";
const FLOAT_COMPARISONS = "eq ne lt gt le ge";
const FLOAT_UNARY = "abs neg ceil floor trunc nearest sqrt";
const FLOAT_BINARY = "add sub mul div min max copysign";

export const NUMERIC = [
  ...(["i32", "i64", "f32", "f64"] as const).map((type, step) =>
    op(0x41 + step, `${type}.const`, { category: "const", immediates: [type], results: [type] }),
  ),
  integerComparisons(0x45, "i32", "u32"),
  integerComparisons(0x50, "i64", "u64"),
  op(0x5b, within("f32", FLOAT_COMPARISONS), compare("f32", "f32")),
  op(0x61, within("f64", FLOAT_COMPARISONS), compare("f64", "f64")),
  op(0x67, within("i32", "clz ctz popcnt"), arith("i32", "i32")),
  op(0x6a, within("i32", "add sub mul div_s"), arith("i32", "i32", "i32")),
  op(0x6e, "i32.div_u", arith("i32", "u32", "u32")),
  op(0x6f, "i32.rem_s", arith("i32", "i32", "i32")),
  op(0x70, "i32.rem_u", arith("i32", "u32", "u32")),
  op(0x71, within("i32", BITWISE), arith("i32", "i32", "i32")),
  op(0x79, within("i64", "clz ctz popcnt"), arith("i64", "i64")),
  // whamm declares the operands of i64.div_u and i64.rem_u as signed.
  op(0x7c, within("i64", `add sub mul div_s div_u rem_s rem_u ${BITWISE}`), arith("i64", "i64", "i64")),
  op(0x8b, within("f32", FLOAT_UNARY), arith("f32", "f32")),
  op(0x92, within("f32", FLOAT_BINARY), arith("f32", "f32", "f32")),
  op(0x99, within("f64", FLOAT_UNARY), arith("f64", "f64")),
  op(0xa0, within("f64", FLOAT_BINARY), arith("f64", "f64", "f64")),
  op(0xa7, "i32.wrap_i64", convert("i64", "i32")),
  op(0xa8, "i32.trunc_f32_s i32.trunc_f32_u", convert("f32", "i32")),
  op(0xaa, "i32.trunc_f64_s i32.trunc_f64_u", convert("f64", "i32")),
  op(0xac, "i64.extend_i32_s", convert("i32", "i64")),
  op(0xad, "i64.extend_i32_u", convert("u32", "i64")),
  op(0xae, "i64.trunc_f32_s i64.trunc_f32_u", convert("f32", "i64")),
  op(0xb0, "i64.trunc_f64_s i64.trunc_f64_u", convert("f64", "i64")),
  op(0xb2, "f32.convert_i32_s", convert("i32", "f32")),
  op(0xb3, "f32.convert_i32_u", convert("u32", "f32")),
  op(0xb4, "f32.convert_i64_s", convert("i64", "f32")),
  op(0xb5, "f32.convert_i64_u", convert("u64", "f32")),
  op(0xb6, "f32.demote_f64", convert("f64", "f32")),
  op(0xb7, "f64.convert_i32_s", convert("i32", "f64")),
  op(0xb8, "f64.convert_i32_u", convert("u32", "f64")),
  op(0xb9, "f64.convert_i64_s", convert("i64", "f64")),
  op(0xba, "f64.convert_i64_u", convert("u64", "f64")),
  op(0xbb, "f64.promote_f32", convert("f32", "f64")),
  op(0xbc, "i32.reinterpret_f32", convert("f32", "i32")),
  op(0xbd, "i64.reinterpret_f64", convert("f64", "i64")),
  op(0xbe, "f32.reinterpret_i32", convert("i32", "f32")),
  op(0xbf, "f64.reinterpret_i64", convert("i64", "f64")),
  op(0xc0, "i32.extend8_s i32.extend16_s", convert("i32", "i32")),
  op(0xc2, "i64.extend8_s i64.extend16_s i64.extend32_s", convert("i64", "i64")),
  op(0xfc0000, "i32.trunc_sat_f32_s i32.trunc_sat_f32_u", convert("f32", "i32")),
  op(0xfc0002, "i32.trunc_sat_f64_s i32.trunc_sat_f64_u", convert("f64", "i32")),
  op(0xfc0004, "i64.trunc_sat_f32_s i64.trunc_sat_f32_u", convert("f32", "i64")),
  op(0xfc0006, "i64.trunc_sat_f64_s i64.trunc_sat_f64_u", convert("f64", "i64")),
];
