// A module names these files, so it must not be able to name just any.
import { symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { sourceFilesUnder } from "../../src/cli/files/source-files.js";
import { readSourceMap } from "../../src/cli/files/source-map.js";
import { Sections } from "../../src/wasm/sections.js";
import { encode } from "../../src/wasm/writer.js";
import { workspace } from "./whamm.js";

it("reads only source code, and only under the roots", () => {
  const { path } = workspace({
    "project/src/a.c": "int a;\r\n",
    "project/key": "private",
    "project/.hidden/b.c": "private",
    "project/binary.c": "int a; /* a zero in other text is no accident here */\0",
    "project/large.c": " ".repeat(5e6),
    "other/c.c": "private",
  });
  symlinkSync(path("project/key"), path("project/key.c"));
  symlinkSync(path("other"), path("project/linked"));
  const { read, outside } = sourceFilesUnder([path("project")]);
  expect([read("src/a.c"), read(path("project/src/a.c"))]).toEqual(["int a;\n", "int a;\n"]);
  const refused = [
    "key",
    "key.c",
    "binary.c",
    "large.c",
    "missing.c",
    "a\0.c",
    "../other/c.c",
    "linked/c.c",
    ".hidden/b.c",
  ];
  expect([...refused, path("other/c.c")].filter(read)).toEqual([]);
  expect(outside.size).toBe(2);
});

it("reads a source map only by a relative path", () => {
  const { path } = workspace({ "out/a b.map": "the map" });
  const mapAt = (url) => {
    const sections = new Sections();
    sections.custom.push({ name: "sourceMappingURL", payload: encode((out) => out.name(url)) });
    return readSourceMap({ path: path("out/app.wasm"), bytes: sections.toBytes() });
  };
  expect(["a b.map", "./a%20b.map?v=2"].map(mapAt)).toEqual(["the map", "the map"]);
  expect(
    [path("out/a b.map"), `file://${path("out/a b.map")}`, "missing.map", ".", "%"].filter(mapAt),
  ).toEqual([]);
});
