import { expect, test } from "vitest";
import { parseType, typeText } from "../../src/state/type-text.js";

test("reads a nested type", () => {
  const scalar = (name) => ({ kind: "scalar", name });
  expect(parseType("map<(u32,stack),max<f64>>")).toEqual({
    kind: "map",
    key: { kind: "tuple", items: [scalar("u32"), { kind: "stack" }] },
    value: { kind: "max", of: scalar("f64") },
  });
});

test.each(["hist", "v128", "(i8,(str,bool))", "min<u64>", "map<stack,u64>"])("writes %s back", (text) => {
  expect(typeText(parseType(text))).toBe(text);
});

test.each(["", "u128", "constructor", "map<u32>", "(u32,", "(u32,)", "min<str>", "u32>", "(".repeat(1e5)])(
  "rejects bad type %#",
  (text) => expect(() => parseType(text)).toThrow("is not a report type"),
);
