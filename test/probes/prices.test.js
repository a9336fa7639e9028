import { expect, test } from "vitest";
import { attempt } from "../compiler/boundary/hosting.js";
import { startBuiltIn } from "./built-in.js";

const GROWS = `(module (memory (export "memory") 1 50)
  (func (export "grow") (param i32) (result i32) (block (block nop)) (memory.grow (local.get 0))))`;

async function cost(names, parameters, pages) {
  const { exports, values, ending } = await startBuiltIn(names, GROWS, { fuel: 1000, ...parameters });
  attempt(() => exports.grow(pages));
  return [1000 - Number(values().fuel_left), exports.memory.buffer.byteLength >> 16, ending().trapReason];
}

test.each([
  ["by default a growth costs 1, and structure counts", {}, 30, [8, 31, undefined]],
  ["`free_structure` leaves what computes", { free_structure: true }, 30, [2, 31, undefined]],
  ["`page_price` is paid for each page", { page_price: 10 }, 30, [308, 31, undefined]],
  ["a growth that fails costs no pages", { page_price: 10 }, 60, [8, 1, undefined]],
  ["one that cannot be paid for does not happen", { page_price: 100 }, 30, [8, 1, "out of fuel"]],
])("fuel: %s", async (_, parameters, pages, expected) => {
  expect(await cost("fuel", parameters, pages)).toEqual(expected);
});

test.each(["fuel limits", "limits fuel"])("under %s a refused growth costs no pages", async (names) => {
  expect(await cost(names, { page_price: 100, max_pages: 5 }, 30)).toEqual([8, 1, undefined]);
});
