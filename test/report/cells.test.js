import { expect, test } from "vitest";
import { pad, shorten, textWidth } from "../../src/report/table/cells.js";

const FAMILY = "👩‍👩‍👧‍👦";

test.each([
  ["an emoji sequence", FAMILY, 2],
  ["a flag", "🇯🇵", 2],
  ["decomposed Hangul", "한글".normalize("NFD"), 4],
  ["a combining accent", "e\u0301", 1],
])("%s takes the cells that a terminal gives it", (_, text, cells) => {
  expect(textWidth(text)).toBe(cells);
  expect(pad(text, 6, "left")).toBe(text + " ".repeat(6 - cells));
});

test("a cut falls between what reads as characters", () => {
  expect(shorten(FAMILY.repeat(5), 5, "middle")).toBe(`${FAMILY}…${FAMILY}`);
});
