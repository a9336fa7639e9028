import { utimesSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { renderReport } from "../../src/index.js";
import { parseSavedReport } from "../../src/report/json.js";
import { workspace } from "../cli/whamm.js";
import { load } from "../harness.js";
import { mapped } from "../symbols/mapped.js";

const { bytes, map } = mapped('(func (export "f") loop nop end i32.const 0 if nop end)');
const SOURCE = "line\n".repeat(8);

async function rowsOf(...probes) {
  const app = await load(undefined, bytes, { probes, sourceMap: JSON.stringify(map) });
  app.exports.f();
  return app.rows();
}

function page(rows, modules, options) {
  const html = renderReport(rows, modules, { format: "html", readSource: () => SOURCE, ...options });
  const { coverage, listings, listingNotes } = JSON.parse(/application\/json">(.*)<\/script>/.exec(html)[1]);
  return {
    coverage,
    notes: listingNotes,
    counts: listings[0].lines.map(([, count]) => count ?? "-").join(""),
  };
}

const UNSHADED = { counts: "--------", notes: ["app.c has changed since the build, so it is not shaded"] };

test("a source file that is newer than its module is not shaded", async () => {
  const { path } = workspace({ "app.wasm": bytes });
  utimesSync(path("app.wasm"), 1000, 1000);
  const [rows, modules] = [await rowsOf("hotness"), [{ path: path("app.wasm") }]];
  expect(page(rows, modules, { sourceTime: () => 999_000 })).toMatchObject({ counts: "11111001", notes: [] });
  expect(page(rows, modules, { sourceTime: () => 1_010_000 })).toMatchObject(UNSHADED);
  writeFileSync(path("app.wasm"), bytes);
  expect(page(rows, modules, { readSource: () => "short" }).counts).toBe("-");
});

test("a saved report knows its sources by their text, whatever their age and line ends", async () => {
  const json = renderReport(await rowsOf("hotness"), [{ bytes }], {
    format: "json",
    readSource: () => SOURCE,
  });
  const { rows, modules } = parseSavedReport(json, "saved");
  const checkedOut = { readSource: () => SOURCE.replaceAll("\n", "\r\n"), sourceTime: () => Infinity };
  expect(page(rows, [{ ...modules[0], builtBefore: 0 }], checkedOut).notes).toEqual([]);
  expect(page(rows, modules, { readSource: () => SOURCE.replace("line", "edit") })).toMatchObject(UNSHADED);
});

test("a counter at each loop shades its line, and is no coverage", async () => {
  const rows = await rowsOf("loops");
  expect(page(rows, [])).toMatchObject({ coverage: undefined, counts: "1-------" });
  expect(() => renderReport(rows, [], { format: "lcov" })).toThrow("a probe on all code");
  const withBranches = page(await rowsOf("loops", "branches"), []);
  expect(withBranches.coverage.measures).toEqual(["branches"]);
});
