// A module names these files, so it must not be able to name just any.
import { symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { sourceFilesUnder } from "../../src/files/source-files.js";
import { workspace } from "../cli/whamm.js";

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
