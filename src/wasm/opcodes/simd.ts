import { op, within, type OpcodeFacts, type OpcodeRow, type StackType } from "./row.js";
import { load, store } from "./storage.js";

const FIRST_RELAXED = 256;
type Facts = Partial<OpcodeFacts>;

function simd(code: number, shape: string, names: string, facts: Facts): OpcodeRow[] {
  const feature = code >= FIRST_RELAXED ? "relaxed-simd" : "simd";
  return op(0xfd0000 + code, within(shape, names), { category: "simd", feature, ...facts });
}

const vector = (...operands: StackType[]): Facts => ({ operands, results: ["v128"] });
const unary = vector("v128");
const binary = vector("v128", "v128");
const ternary = vector("v128", "v128", "v128");
const shift = vector("v128", "i32");
const test: Facts = { operands: ["v128"], results: ["i32"] };
const extract = (lane: StackType): Facts => ({ immediates: ["lane"], operands: ["v128"], results: [lane] });
const replace = (lane: StackType): Facts => ({ immediates: ["lane"], ...vector("v128", lane) });
const oneLane: Facts = { immediates: ["memarg", "lane"], operands: ["address", "v128"] };
const halves = (action: string, from: string): string =>
  `${action}_low_${from}_s ${action}_high_${from}_s ${action}_low_${from}_u ${action}_high_${from}_u`;

const SHAPES = [
  ["i8x16", "i32"],
  ["i16x8", "i32"],
  ["i32x4", "i32"],
  ["i64x2", "i64"],
  ["f32x4", "f32"],
  ["f64x2", "f64"],
] as const;
const COMPARISONS = "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const SUMS = "add add_sat_s add_sat_u sub sub_sat_s sub_sat_u";
const EXTREMES = "min_s min_u max_s max_u";

export const SIMD = [
  simd(0, "v128", "load", load("v128", 16)),
  simd(1, "v128", "load8x8_s load8x8_u load16x4_s load16x4_u load32x2_s load32x2_u", load("v128", 8)),
  ...[1, 2, 4, 8].flatMap((bytes, step) => [
    simd(7 + step, "v128", `load${8 * bytes}_splat`, load("v128", bytes)),
    simd(84 + step, "v128", `load${8 * bytes}_lane`, { ...load("v128", bytes), ...oneLane }),
    simd(88 + step, "v128", `store${8 * bytes}_lane`, { ...store("v128", bytes), ...oneLane }),
  ]),
  simd(11, "v128", "store", store("v128", 16)),
  simd(12, "v128", "const", { category: "const", immediates: ["v128"], ...vector() }),
  simd(13, "i8x16", "shuffle", { immediates: ["v128"], ...binary }),
  simd(14, "i8x16", "swizzle", binary),
  ...SHAPES.map(([shape, lane], step) => simd(15 + step, shape, "splat", vector(lane))),
  ...SHAPES.slice(0, 2).flatMap(([shape, lane], step) => [
    simd(21 + 3 * step, shape, "extract_lane_s extract_lane_u", extract(lane)),
    simd(23 + 3 * step, shape, "replace_lane", replace(lane)),
  ]),
  ...SHAPES.slice(2).flatMap(([shape, lane], step) => [
    simd(27 + 2 * step, shape, "extract_lane", extract(lane)),
    simd(28 + 2 * step, shape, "replace_lane", replace(lane)),
  ]),
  ...SHAPES.slice(0, 3).map(([shape], step) => simd(35 + 10 * step, shape, COMPARISONS, binary)),
  simd(77, "v128", "not", unary),
  simd(78, "v128", "and andnot or xor", binary),
  simd(82, "v128", "bitselect", ternary),
  simd(83, "v128", "any_true", test),
  simd(92, "v128", "load32_zero", load("v128", 4)),
  simd(93, "v128", "load64_zero", load("v128", 8)),
  simd(94, "f32x4", "demote_f64x2_zero", unary),
  simd(95, "f64x2", "promote_low_f32x4", unary),
  ...SHAPES.slice(0, 4).flatMap(([shape], step) => [
    simd(96 + 32 * step, shape, "abs neg", unary),
    simd(99 + 32 * step, shape, "all_true bitmask", test),
    simd(107 + 32 * step, shape, "shl shr_s shr_u", shift),
    simd(265 + step, shape, "relaxed_laneselect", ternary),
  ]),
  simd(98, "i8x16", "popcnt", unary),
  simd(101, "i8x16", "narrow_i16x8_s narrow_i16x8_u", binary),
  simd(103, "f32x4", "ceil floor trunc nearest", unary),
  simd(110, "i8x16", SUMS, binary),
  simd(116, "f64x2", "ceil floor", unary),
  simd(118, "i8x16", EXTREMES, binary),
  simd(122, "f64x2", "trunc", unary),
  simd(123, "i8x16", "avgr_u", binary),
  simd(124, "i16x8", "extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u", unary),
  simd(126, "i32x4", "extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u", unary),
  simd(130, "i16x8", "q15mulr_sat_s", binary),
  simd(133, "i16x8", "narrow_i32x4_s narrow_i32x4_u", binary),
  simd(135, "i16x8", halves("extend", "i8x16"), unary),
  simd(142, "i16x8", SUMS, binary),
  simd(148, "f64x2", "nearest", unary),
  simd(149, "i16x8", `mul ${EXTREMES}`, binary),
  simd(155, "i16x8", `avgr_u ${halves("extmul", "i8x16")}`, binary),
  simd(167, "i32x4", halves("extend", "i16x8"), unary),
  simd(174, "i32x4", "add", binary),
  simd(177, "i32x4", "sub", binary),
  simd(181, "i32x4", `mul ${EXTREMES} dot_i16x8_s`, binary),
  simd(188, "i32x4", halves("extmul", "i16x8"), binary),
  simd(199, "i64x2", halves("extend", "i32x4"), unary),
  simd(206, "i64x2", "add", binary),
  simd(209, "i64x2", "sub", binary),
  simd(213, "i64x2", `mul eq ne lt_s gt_s le_s ge_s ${halves("extmul", "i32x4")}`, binary),
  ...SHAPES.slice(4).flatMap(([shape], step) => [
    simd(65 + 6 * step, shape, "eq ne lt gt le ge", binary),
    simd(224 + 12 * step, shape, "abs neg", unary),
    simd(227 + 12 * step, shape, "sqrt", unary),
    simd(228 + 12 * step, shape, "add sub mul div min max pmin pmax", binary),
    simd(261 + 2 * step, shape, "relaxed_madd relaxed_nmadd", ternary),
    simd(269 + 2 * step, shape, "relaxed_min relaxed_max", binary),
  ]),
  simd(248, "i32x4", "trunc_sat_f32x4_s trunc_sat_f32x4_u", unary),
  simd(250, "f32x4", "convert_i32x4_s convert_i32x4_u", unary),
  simd(252, "i32x4", "trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero", unary),
  simd(254, "f64x2", "convert_low_i32x4_s convert_low_i32x4_u", unary),
  simd(256, "i8x16", "relaxed_swizzle", binary),
  simd(257, "i32x4", "relaxed_trunc_f32x4_s relaxed_trunc_f32x4_u", unary),
  simd(259, "i32x4", "relaxed_trunc_f64x2_s_zero relaxed_trunc_f64x2_u_zero", unary),
  simd(273, "i16x8", "relaxed_q15mulr_s relaxed_dot_i8x16_i7x16_s", binary),
  simd(275, "i32x4", "relaxed_dot_i8x16_i7x16_add_s", ternary),
];
