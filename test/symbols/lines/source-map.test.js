import asc from "assemblyscript/asc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readSourceLines } from "../../../src/symbols/lines/index.js";
import { LINK_SECTION, linkIn } from "../../../src/symbols/lines/source-map.js";
import { readLocalNames } from "../../../src/wasm/local-names.js";
import { findExport, readModule } from "../../../src/wasm/module.js";
import { scanCode } from "../../../src/wasm/scan.js";
import { assemble } from "../../../src/wasm/text.js";

// The bodies lie at offsets 23 to 26 and 28 to 31.
const twoFunctions = readModule(assemble({ name: "two.wat", text: "(func nop nop) (func nop nop)" }));
const mapOf = (mappings) =>
  JSON.stringify({ version: 3, sourceRoot: "src", sources: ["a.ts", "b.ts"], mappings });

test("reads the map of an AssemblyScript program", async () => {
  const source = `export function area(width: i32, height: i32): i32 {
    const product = width * height;

    return product - 1;
  }`;
  const files = {};
  await asc.main(["area.ts", "--outFile", "area.wasm", "--debug", "--sourceMap", "--runtime", "stub"], {
    readFile: (name) => (name === "area.ts" ? source : null),
    writeFile: (name, contents) => void (files[name] = contents),
  });
  const module = readModule(files["area.wasm"]);
  expect(linkIn(module, LINK_SECTION.sourceMap)).toBe("./area.wasm.map");
  const lines = readSourceLines(module, files["area.wasm.map"]);
  const fid = findExport(module, "area", "function");
  const code = scanCode(module, new Set())[fid];
  const pcOf = (name) => code.pcs.find((_, index) => code.opcode(index).name === name);
  expect(lines.at(fid, pcOf("i32.mul"))).toEqual({ file: "area/area.ts", line: 2 });
  expect(lines.at(fid, pcOf("i32.sub")).line).toBe(4);
  expect(lines.placesOf("area.ts", 3)).toEqual([{ fid, pc: pcOf("local.set") + 2 }]);
  expect([...readLocalNames(module).get(fid).values()]).toEqual(["width", "height", "product"]);
});

test("ends a mapping at a bare offset and at the end of its function", () => {
  const lines = readSourceLines(twoFunctions, `)]}'\n${mapOf("wBAIA,C,CCDA,IDCA")}`);
  const linesOf = (fid) => [1, 2, 3].map((pc) => lines.at(fid, pc));
  const [a, b] = [
    { file: "src/a.ts", line: 5 },
    { file: "src/b.ts", line: 4 },
  ];
  expect([linesOf(0), linesOf(1)]).toEqual([
    [a, undefined, b],
    [undefined, a, a],
  ]);
  expect(linkIn(twoFunctions, LINK_SECTION.sourceMap)).toBeUndefined();
});

test.each(["", "null", "<html>", "{}", mapOf("wBA!A"), mapOf("wBAAg"), mapOf("+/HAAA"), mapOf("wBKAA")])(
  "counts %j as absent",
  (text) => expect(readSourceLines(twoFunctions, text)).toBeUndefined(),
);

test("survives any mappings", () => {
  const mappings = fc.string({ unit: fc.constantFrom(..."AAACCDEgw/,,;"), maxLength: 40 });
  const property = fc.property(mappings, (text) => {
    const lines = readSourceLines(twoFunctions, mapOf(`wBAAA,${text}`));
    for (const { fid, pc } of lines?.placesOf("a.ts", 1) ?? [])
      expect(lines.at(fid, pc).file).toBe("src/a.ts");
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
