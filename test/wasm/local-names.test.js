import { expect, test } from "vitest";
import { readGlobalNames, readLocalNames } from "../../src/wasm/local-names.js";
import { readModule } from "../../src/wasm/module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION } from "../../src/wasm/names.js";
import { Sections } from "../../src/wasm/sections.js";

function moduleNaming(locals) {
  const sections = new Sections();
  const globals = encodeNameMap([[1, "stack"]]);
  const payload = encodeNames([
    [NAME_SUBSECTION.locals, locals],
    [NAME_SUBSECTION.globals, globals],
  ]);
  sections.custom.push({ name: "name", payload });
  return readModule(sections.toBytes());
}

const LOCALS = Uint8Array.of(1, 7, ...encodeNameMap([[2, "größe"]]));

test("reads the names of locals by function", () => {
  expect(readLocalNames(moduleNaming(LOCALS))).toEqual(new Map([[7, new Map([[2, "größe"]])]]));
});

test("loses only the subsection that is damaged", () => {
  const module = moduleNaming(LOCALS.subarray(0, -1));
  expect([readLocalNames(module), readGlobalNames(module)]).toEqual([new Map(), new Map([[1, "stack"]])]);
});
