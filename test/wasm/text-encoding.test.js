import { expect, test } from "vitest";
import { instrument } from "../../src/index.js";
import { decodeText, normaliseText } from "../../src/wasm/text-encoding.js";

const TEXT = '// größe 一二三 🙂\nwasm:opcode:call:before { puts("€"); }\n';
const TEXTS = [
  TEXT,
  "x",
  "",
  `// ${"計数する一".repeat(10)}\nvar n: i32;`,
  `${"// plain\n".repeat(50_000)}é`,
];
const utf16le = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-16 LE", utf16le],
  ["UTF-16 BE", (text) => utf16le(text).swap16()],
])("decodes %s with a byte-order mark", (_, save) => {
  for (const text of TEXTS) expect(decodeText(save(`\ufeff${text}`))).toBe(text);
});

test("decodes UTF-8 without one", () => {
  for (const text of TEXTS) expect(decodeText(Buffer.from(text))).toBe(text);
});

test("says what is wrong with a script in UTF-16 without one", async () => {
  const script = decodeText(utf16le("wasm:func:entry {}"));
  await expect(instrument({ app: "(module)", script })).rejects.toThrow("UTF-16 without a byte-order mark");
});

test("reads what is not UTF-8 as Windows-1252", () => {
  const bytes = Uint8Array.of(0x93, 0x63, 0x61, 0x66, 0xe9, 0x94, 0xa0, 0x80, 0x96, 0x99, 0x9f);
  expect(decodeText(bytes)).toBe("“café”\u00a0€–™Ÿ");
});

test("believes a UTF-8 mark despite a stray byte", () => {
  expect(decodeText(Uint8Array.of(0xef, 0xbb, 0xbf, 0xc3, 0xa9, 0xff))).toBe("é\ufffd");
});

test("does not take one zero byte for UTF-16", () => {
  expect(decodeText(Buffer.from(`${TEXT}\0`))).toBe(`${TEXT}\0`);
});

test("normalises the mark and line ends only", () => {
  expect(normaliseText("\ufeffa\r\nb\rc\n\r\nd\u00a0\ufeff")).toBe("a\nb\nc\n\nd\u00a0\ufeff");
});
