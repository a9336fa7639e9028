import { expect, test } from "vitest";
import { decodeText } from "../../src/host/text.js";

test("bytes that are not UTF-8 are spelled out, and the characters between them stay", () => {
  const text = "\ufeffaé\u0800€\ud7ff\u{1f600}\u{10ffff}";
  const bytes = Buffer.concat([
    Buffer.of(0xff),
    Buffer.from(text),
    Buffer.of(0xed, 0xa0, 0x80, 0xc0, 0xe2, 0x82),
  ]);
  expect(decodeText(bytes)).toBe(`\\xff${text}\\xed\\xa0\\x80\\xc0\\xe2\\x82`);
  expect(decodeText(Buffer.from(text))).toBe(text);
});
