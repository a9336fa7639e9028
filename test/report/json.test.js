import fc from "fast-check";
import { expect, test } from "vitest";
import { parseReport } from "../../src/report/json.js";
import { EVERY_TYPE, HOSTILE_ROWS, map, render, site, variable } from "./samples.js";

const roundTrip = (rows) => parseReport(render(rows, "json"), "a.json");
const withRow = (row) => JSON.stringify({ version: 1, rows: [row] });

test.each([[[]], [EVERY_TYPE], [HOSTILE_ROWS]])("reads back what it wrote %#", (rows) => {
  expect(roundTrip(rows)).toStrictEqual(rows);
});

test("reads back any number and string", () => {
  const values = fc.tuple(
    fc.float(),
    fc.double(),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    fc.string({ unit: "binary" }),
  );
  fc.assert(
    fc.property(values, (value) => {
      expect(roundTrip([variable("x", "(f32,f64,i64,str)", value)])[0].value).toEqual(value);
    }),
  );
});

test("writes plain numbers where they are exact, and maps as entries", () => {
  const rows = [site("n", "u64", 7n, 1, 2), variable("m", "map<(u8,bool),u64>", map([1, true], 2n ** 53n))];
  expect(render(rows, "json")).toBe(`{"version":1,"rows":[
{"name":"n","type":"u64","fid":1,"pc":2,"fname":"fib","probe":"0_wasm:opcode:br_if:before","value":7},
{"name":"m","type":"map<(u8,bool),u64>","value":[{"key":[1,true],"value":"9007199254740992"}]}
]}
`);
});

test.each([
  ['{"version":1,"rows":[', "a.json is not JSON"],
  ["null", "a.json is not a report"],
  ['{"version":1}', "a.json is not a report"],
  ['{"version":2,"rows":[]}', "a.json is a report of version 2, and this whamm reads version 1"],
  [withRow(null), "a.json is damaged at rows[0]: it is not an object"],
  [withRow({ type: "u8", value: 1 }), "`name` must be a string"],
  [withRow({ ...variable("x", "u8", 1), pc: -1 }), "`pc` must be a whole number"],
  [withRow(variable("x", "int", 1)), "`int` is not a report type"],
  [withRow(variable("x", "u8")), "nothing is not a value of type u8"],
  [withRow(variable("x", "u32", -1)), "-1 is not a value of type u32"],
  [withRow(variable("x", "i64", 1.5)), "1.5 is not a value of type i64"],
  [withRow(variable("x", "u64", 2 ** 60)), "has lost digits"],
  [withRow(variable("x", "(u8,u8)", [1])), "a list is not a value of type (u8,u8)"],
  [withRow(variable("x", "map<u8,u8>", [null])), "nothing is not a value of type u8"],
  [withRow(variable("x", "map<u8,u8>", Array(2).fill({ key: 1, value: 1 }))), "a key appears twice"],
  [withRow(variable("x", "hist", [{ key: 3, value: 1 }])), "3 is not the lower bound"],
])("rejects %s", (text, message) => {
  expect(() => parseReport(text, "a.json")).toThrow(
    expect.objectContaining({ name: "WhammError", message: expect.stringContaining(message) }),
  );
});
