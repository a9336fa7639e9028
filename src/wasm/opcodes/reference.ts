import { op, type Immediate, type OpcodeFacts, type StackType } from "./row.js";

function gc(immediates: Immediate[], operands: StackType[], results: StackType[]): OpcodeFacts {
  return { category: "gc", feature: "gc", immediates, operands, results };
}

export const REFERENCE = [
  op(0xd0, "ref.null", { ...gc(["heaptype"], [], ["ref"]), feature: "reference-types" }),
  op(0xd1, "ref.is_null", { ...gc([], ["ref"], ["i32"]), feature: "reference-types" }),
  op(0xd2, "ref.func", { ...gc(["function"], [], ["ref"]), feature: "reference-types" }),
  op(0xd3, "ref.eq", gc([], ["ref", "ref"], ["i32"])),
  op(0xd4, "ref.as_non_null", { ...gc([], ["ref"], ["ref"]), category: "convert" }),
  op(0xfb0000, "struct.new", { ...gc(["type"], [], ["ref"]), takes: "fields" }),
  op(0xfb0001, "struct.new_default", gc(["type"], [], ["ref"])),
  op(0xfb0002, "struct.get struct.get_s struct.get_u", gc(["type", "count"], ["ref"], ["item"])),
  op(0xfb0005, "struct.set", gc(["type", "count"], ["ref", "item"], [])),
  op(0xfb0006, "array.new", gc(["type"], ["item", "u32"], ["ref"])),
  op(0xfb0007, "array.new_default", gc(["type"], ["u32"], ["ref"])),
  op(0xfb0008, "array.new_fixed", { ...gc(["type", "count"], [], ["ref"]), takes: "elements" }),
  op(0xfb0009, "array.new_data", gc(["type", "data"], ["i32", "i32"], ["ref"])),
  op(0xfb000a, "array.new_elem", gc(["type", "element"], ["i32", "i32"], ["ref"])),
  op(0xfb000b, "array.get array.get_s array.get_u", gc(["type"], ["ref", "i32"], ["item"])),
  op(0xfb000e, "array.set", gc(["type"], ["ref", "i32", "item"], [])),
  op(0xfb000f, "array.len", gc([], ["ref"], ["i32"])),
  op(0xfb0010, "array.fill", gc(["type"], ["ref", "i32", "item", "i32"], [])),
  op(0xfb0011, "array.copy", gc(["type", "type"], ["ref", "i32", "ref", "i32", "i32"], [])),
  op(0xfb0012, "array.init_data", gc(["type", "data"], ["ref", "i32", "i32", "i32"], [])),
  op(0xfb0013, "array.init_elem", gc(["type", "element"], ["ref", "i32", "i32", "i32"], [])),
  op(0xfb0014, "ref.test ref.test_null", { ...gc(["heaptype"], ["ref"], ["i32"]), mnemonic: "ref.test" }),
  op(0xfb0016, "ref.cast ref.cast_null", { ...gc(["heaptype"], ["ref"], ["ref"]), mnemonic: "ref.cast" }),
  op(0xfb001a, "any.convert_extern extern.convert_any", gc([], ["ref"], ["ref"])),
  op(0xfb001c, "ref.i31", gc([], ["i32"], ["ref"])),
  op(0xfb001d, "i31.get_s i31.get_u", gc([], ["ref"], ["i32"])),
];
