import { readFileSync, symlinkSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { withDebugFile } from "../../src/symbols/debug-file.js";
import { debugPathsOf, findDebugInfo } from "../../src/symbols/find-debug-info.js";
import { readSourceLines } from "../../src/symbols/lines/index.js";
import { readModule } from "../../src/wasm/module.js";
import { Sections } from "../../src/wasm/sections.js";
import { workspace } from "../cli/whamm.js";
import { linking, mapped } from "./mapped.js";

const WHOLE = readFileSync(new URL("lines/sum-dwarf5.wasm", import.meta.url));
const STRIPPED = Object.assign(new Sections(WHOLE), { custom: [] }).toBytes();
const { bytes: APP, map: MAP } = mapped("(func nop nop)");

function find(bytes, files, named) {
  const { path } = workspace(files);
  const found = findDebugInfo({ bytes, path: path("build/app.wasm") }, named && path(named));
  const lines = readSourceLines(withDebugFile(readModule(bytes), found.debugFile), found.sourceMap);
  return { path, lines, warnings: found.warnings.map(({ message }) => message.replace(path(""), "")) };
}

const withMap = (map, files) =>
  find(linking(APP, "sourceMappingURL", "maps/app.map"), {
    "build/maps/app.map": JSON.stringify(map),
    ...files,
  });

test("a map's sources lie relative to it", () => {
  const { lines, path } = withMap({ ...MAP, sourceRoot: "../../src" }, { "src/app.c": "" });
  expect(lines.at(0, 2)).toEqual({ file: path("src/app.c"), line: 2 });
});

test("AssemblyScript's lie in the project, whatever the root says", () => {
  const { lines, path } = withMap({ ...MAP, sourceRoot: "./app" }, { "app.c": "" });
  expect([...lines.files()]).toEqual([path("app.c")]);
});

test("an index map is read, with the text of its sources", () => {
  const part = (column, name) => ({
    offset: { line: 0, column },
    map: { version: 3, sources: [name], sourcesContent: [`text of ${name}`], mappings: "AAEA" },
  });
  const start = APP.length - 3;
  const { lines } = withMap({ version: 3, sections: [part(start, "a.c"), part(start + 1, "b.c")] });
  expect([lines.at(0, 1), lines.at(0, 2), lines.sourceText("b.c")]).toEqual([
    { file: "a.c", line: 3 },
    { file: "b.c", line: 3 },
    "text of b.c",
  ]);
});

test("a map may lie in the module", () => {
  const url = `data:application/json;base64,${btoa(JSON.stringify(MAP))}`;
  expect(find(linking(APP, "sourceMappingURL", url), {}).lines.at(0, 1).line).toBe(1);
});

test("a stripped module gets its lines from the file that it names, or that the user does", () => {
  const named = find(linking(STRIPPED, "external_debug_info", "app.debug"), { "build/app.debug": WHOLE });
  const given = find(STRIPPED, { "whole.wasm": WHOLE }, "whole.wasm");
  for (const { lines } of [named, given])
    expect(lines.at(1, 21)).toEqual({ file: "/project/sum.c", line: 11 });
});

test.each([
  ["sourceMappingURL", undefined, "source map gone, which is missing"],
  ["external_debug_info", undefined, "debug file gone, which is missing"],
  ["sourceMappingURL", "<html>", "source map gone, which is neither a source map nor a WebAssembly module"],
  [
    "sourceMappingURL",
    JSON.stringify({ ...MAP, mappings: "+/HAAA" }),
    "source map gone, which is of another build",
  ],
  ["external_debug_info", WHOLE, "debug file gone, which is of another build"],
])("says which file is of no use: %s %#", (section, content, message) => {
  const { lines, warnings } = find(linking(APP, section, "gone"), content ? { "build/gone": content } : {});
  expect([lines, warnings]).toEqual([undefined, [`/build/app.wasm names the ${message}`]]);
});

test("refuses a named file of another build", () => {
  expect(() => find(APP, { "whole.wasm": WHOLE }, "whole.wasm")).toThrow("whole.wasm is of another build");
});

test("a module names a map only in its own folder or a source root, and no link leads out", () => {
  const text = JSON.stringify(MAP);
  const { path } = workspace({ "build/own.map": text, "build/.hidden/a.map": text, "other/a.map": text });
  symlinkSync(path("other/a.map"), path("build/file-link.map"));
  symlinkSync(path("other"), path("build/folder-link"));
  const isRead = (url, ...rest) =>
    "sourceMap" in
    findDebugInfo({ bytes: linking(APP, "sourceMappingURL", url), path: path("build/app.wasm") }, ...rest);
  const urls = [
    "own.map",
    "../other/a.map",
    path("other/a.map"),
    ".hidden/a.map",
    "file-link.map",
    "folder-link/a.map",
  ];
  expect(urls.filter((url) => isRead(url))).toEqual(["own.map"]);
  expect(isRead("../other/a.map", undefined, [path("other")])).toBe(true);
  expect(isRead("../other/a.map", path("other/a.map"))).toBe(true);
});

test("refuses a map that points into instructions", () => {
  const { map } = mapped("(func i32.const 1 drop i32.const 1 drop)");
  const { bytes } = mapped("(func i32.const 100000 drop i32.const 1 drop)");
  expect(() => find(bytes, { "a.map": JSON.stringify(map) }, "a.map")).toThrow("is of another build");
});

test("says when a map is older than its module, and where it lies", () => {
  const bytes = linking(APP, "sourceMappingURL", "app.map");
  const { path } = workspace({ "app.wasm": bytes, "app.map": JSON.stringify(MAP) });
  const found = () => findDebugInfo({ bytes, path: path("app.wasm") });
  expect(found().warnings).toEqual([]);
  expect(debugPathsOf({ bytes, path: path("app.wasm") })).toEqual([path("app.map")]);
  utimesSync(path("app.map"), 1000, 1000);
  expect(found().warnings[0].message).toContain("app.map is older than");
});
