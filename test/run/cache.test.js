import { readdirSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { NODES, valuesOf, workspace } from "../cli/whamm.js";

/** It needs each rewriting: a start function, an indirect call, and a second memory, which is exported. */
const APP = `(module (memory 1) (memory (export "second") 1) (table 2 funcref)
  (func $start (i32.store 1 (i32.const 0) (i32.const 7))) (start $start)
  (func $main (export "main") (call_indirect (i32.load 1 (i32.const 0)))))`;
const SCRIPT = "report var seen: map<u32, u64>; wasm:func:entry { seen[fid]++; }";

test.each(NODES)("a second run takes all that was rewritten from the cache, on Node %i", (_, node) => {
  const { whamm, path } = workspace({ "app.wat": APP, "seen.mm": SCRIPT }, node);
  const entries = () => readdirSync(path(".cache")).map((name) => statSync(path(`.cache/${name}`)).ino);
  const run = (options = "") => whamm(`run seen.mm app.wat --format json --report - ${options}`);
  const first = run();
  const written = entries();
  expect(written).toHaveLength(2);
  expect(first.stderr).toContain("slot 7 is past the table's end, at 2");
  expect(valuesOf(first.stdout).seen).toEqual([0, 1].map((key) => ({ key, value: 1 })));
  expect([run(), entries()]).toEqual([first, written]);
  expect(run("--no-cache")).toEqual(first);
});
