import { op, type Immediate, type OpcodeFacts, type StackType } from "./row.js";

export function load(type: StackType, bytes: number): OpcodeFacts {
  return { category: "load", immediates: ["memarg"], operands: ["address"], results: [type], bytes };
}

export function store(type: StackType, bytes: number): OpcodeFacts {
  return { category: "store", immediates: ["memarg"], operands: ["address", type], bytes, writes: true };
}

function access(
  category: "local" | "global" | "table" | "memory",
  operands: StackType[],
  results: StackType[],
  immediates: Immediate[] = [category],
): OpcodeFacts {
  return { category, immediates, operands, results };
}

const bulk = (facts: OpcodeFacts): OpcodeFacts => ({ ...facts, feature: "bulk-memory" });
const reference = (facts: OpcodeFacts): OpcodeFacts => ({ ...facts, feature: "reference-types" });

export const STORAGE = [
  op(0x20, "local.get", access("local", [], ["item"])),
  op(0x21, "local.set", access("local", ["item"], [])),
  op(0x22, "local.tee", access("local", ["item"], ["item"])),
  op(0x23, "global.get", access("global", [], ["item"])),
  op(0x24, "global.set", access("global", ["item"], [])),
  op(0x25, "table.get", reference(access("table", ["index"], ["item"]))),
  op(0x26, "table.set", reference(access("table", ["index", "item"], []))),
  op(0x28, "i32.load", load("i32", 4)),
  op(0x29, "i64.load", load("i64", 8)),
  op(0x2a, "f32.load", load("f32", 4)),
  op(0x2b, "f64.load", load("f64", 8)),
  op(0x2c, "i32.load8_s i32.load8_u", load("i32", 1)),
  op(0x2e, "i32.load16_s i32.load16_u", load("i32", 2)),
  op(0x30, "i64.load8_s i64.load8_u", load("i64", 1)),
  op(0x32, "i64.load16_s i64.load16_u", load("i64", 2)),
  op(0x34, "i64.load32_s i64.load32_u", load("i64", 4)),
  op(0x36, "i32.store", store("i32", 4)),
  op(0x37, "i64.store", store("i64", 8)),
  op(0x38, "f32.store", store("f32", 4)),
  op(0x39, "f64.store", store("f64", 8)),
  op(0x3a, "i32.store8", store("i32", 1)),
  op(0x3b, "i32.store16", store("i32", 2)),
  op(0x3c, "i64.store8", store("i64", 1)),
  op(0x3d, "i64.store16", store("i64", 2)),
  op(0x3e, "i64.store32", store("i64", 4)),
  op(0x3f, "memory.size", { ...access("memory", [], ["index"]), cost: 2 }),
  op(0x40, "memory.grow", access("memory", ["address"], ["index"])),
  op(0xfc0008, "memory.init", bulk(access("memory", ["index", "i32", "i32"], [], ["data", "memory"]))),
  op(0xfc0009, "data.drop", bulk(access("memory", [], [], ["data"]))),
  op(
    0xfc000a,
    "memory.copy",
    bulk(access("memory", ["index", "source", "length"], [], ["memory", "memory"])),
  ),
  op(0xfc000b, "memory.fill", bulk(access("memory", ["index", "i32", "index"], []))),
  op(0xfc000c, "table.init", bulk(access("table", ["index", "i32", "i32"], [], ["element", "table"]))),
  op(0xfc000d, "elem.drop", bulk(access("table", [], [], ["element"]))),
  op(0xfc000e, "table.copy", bulk(access("table", ["index", "source", "length"], [], ["table", "table"]))),
  op(0xfc000f, "table.grow", reference(access("table", ["item", "index"], ["index"]))),
  op(0xfc0010, "table.size", reference(access("table", [], ["index"]))),
  op(0xfc0011, "table.fill", reference(access("table", ["index", "item", "index"], []))),
];
