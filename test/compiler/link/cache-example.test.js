import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compileAssemblyScript } from "../../engines/assemblyscript.js";
import { runCommand } from "../../harness.js";

const read = (name) => readFileSync(new URL(`../../../examples/cache/${name}`, import.meta.url), "utf8");

test("the cache simulator tells a walk along rows from one along columns", async () => {
  const libs = { cache: await compileAssemblyScript("examples/cache/cache.ts", "--runtime", "stub") };
  const missesWith = async (parameters) => {
    const { value } = await runCommand(read("cache.mm"), read("matrix.wat"), { libs, parameters });
    expect(value("accesses")).toBe(2n * 256n * 256n);
    return Object.fromEntries(value("misses"));
  };
  const lines = (256n * 256n * 4n) / 64n;
  expect(await missesWith({})).toEqual({ by_rows: lines, by_columns: 256n * 256n });
  expect(await missesWith({ size: "262144" })).toEqual({ by_rows: lines, by_columns: 0n });
});
