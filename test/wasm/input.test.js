import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { scanModule, toBinary } from "../../src/wasm/input.js";
import { readModule } from "../../src/wasm/module.js";
import { HEADER, Sections } from "../../src/wasm/sections.js";

const WAT = `;; a “café”
(module
  (memory 1) (; outer (; “inner” ;) it’s "open ;)
  (data (i32.const 0) "é\u00a0“\\"”;;")
  (func $answer (export "answer") (result i32) ;; the end
    i32.const 42))
`;
const CP1252 = { "“": "\x93", "”": "\x94", "’": "\x92" };
const refusal = (input) => toBinary(input, "app").then(expect.unreachable, (error) => error.diagnostics[0]);

describe("text as people save it", () => {
  test("keeps the typography of strings", async () => {
    const bytes = await toBinary(WAT, "app");
    expect(Buffer.from(readModule(bytes).data[0].bytes).toString()).toBe('é\u00a0“"”;;');
    expect((await WebAssembly.instantiate(bytes)).instance.exports.answer()).toBe(42);
  });

  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${WAT}`)],
    ["a byte-order mark in a string", `\ufeff${WAT}`],
    ["UTF-16 LE", Buffer.from(`\ufeff${WAT}`, "utf16le")],
    ["UTF-16 BE", Buffer.from(`\ufeff${WAT}`, "utf16le").swap16()],
    [
      "Windows-1252",
      Buffer.from(
        WAT.replace(/[“”’]/g, (quote) => CP1252[quote]),
        "latin1",
      ),
    ],
    ["CRLF", WAT.replaceAll("\n", "\r\n")],
    ["CR", WAT.replaceAll("\n", "\r")],
    ["no final newline", `${WAT};; done`],
    ["non-breaking spaces", `\u00a0${WAT.replaceAll(" ", "\u00a0")}`],
  ])("%s gives the same module", async (_, input) => {
    expect(await toBinary(input, "app")).toEqual(await toBinary(WAT, "app"));
  });

  test.each([
    ["“f”", "“", 17],
    ['"f”', "”", 19],
    ["‘f’", "‘", 17],
  ])("names the curly quote in %s", async (name, quote, column) => {
    expect(await refusal(`(module\r\n  (func (export ${name})))`)).toMatchObject({
      message: `app has a curly quote (${quote})`,
      position: { line: 2, column },
    });
  });
});

describe("other files", () => {
  const latin1 = (text) => Buffer.from(text, "latin1");

  test.each([
    ["empty", latin1("")],
    ["empty", Buffer.from("\ufeff\r\n")],
    ["a WebAssembly component", latin1("\0asm\x0d\0\x01\0")],
    ["compressed with gzip", gzipSync(HEADER)],
    ["a native executable", latin1("\x7fELF\x02\x01\x01\0\0\0")],
    ["a static library", latin1("!<arch>\n")],
    ["a Git LFS pointer", latin1("version https://git-lfs.github.com/spec/v1\n")],
    ["an HTML page", latin1("\n<!DOCTYPE html><title>404</title>")],
    ["an HTML page", Buffer.from("\ufeff<html>", "utf16le")],
  ])("says that a file is %s", async (kind, bytes) => {
    expect((await refusal(bytes)).message).toBe(`app is ${kind}, not a WebAssembly module`);
  });

  test("refuses anything else", async () => {
    expect((await refusal(latin1("int main() {}"))).message).toBe("app is not a WebAssembly module");
  });
});

describe("binaries", () => {
  test("pass through and are scanned", async () => {
    const bytes = await toBinary(WAT, "app");
    expect(await toBinary(bytes, "app")).toBe(bytes);
    const { functions, validated } = scanModule(bytes, "app");
    expect([validated, ...functions[0].pcs]).toEqual([true, 1, 3, 4]);
  });

  test("are refused when cut short or ill-typed", async () => {
    const cut = (await toBinary(WAT, "app")).subarray(0, 30);
    for (const bytes of [cut, await toBinary("(module (func (result i32)))", "app")]) {
      expect(() => scanModule(bytes, "app")).toThrow("app is not a valid WebAssembly module: ");
    }
  });

  test("are refused when not yet linked", () => {
    const sections = new Sections();
    sections.custom.push({ name: "linking", payload: Uint8Array.of(2) });
    expect(() => scanModule(sections.toBytes(), "app")).toThrow("app is an object file");
  });
});
