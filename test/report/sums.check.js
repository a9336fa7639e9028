// Needs Debian's lcov, and a C compiler.
import { expect, test } from "vitest";
import { workspace } from "../cli/whamm.js";
import { buildShop, folderOf } from "../programs/shop/build.js";
import { readTracefile } from "./consumers/tracefile.js";

test("the sum of two builds has the counts that lcov adds up, in either order", () => {
  const { shell, read } = workspace();
  // The second build keeps a function that the linker drops from the first, so its functions have other indices.
  const [first, second] = [buildShop("c"), buildShop("c", "-Wl,--export=refund")];
  const report = `whamm report --sources "${folderOf("c")}"`;
  const { status, stderr } = shell(`set -e
    whamm run -p hotness -p branches "${first}" --report a.json
    whamm run -p branches -p hotness "${second}" --report b.json
    for name in a b; do ${report} $name.json -o $name.info; done
    ${report} a.json b.json -o ab.info; ${report} b.json a.json -o ba.info
    lcov --rc lcov_branch_coverage=1 -a a.info -a b.info -o lcov.info`);
  expect(status, stderr).toBe(0);
  expect(read("ab.info")).toBe(read("ba.info"));
  const sum = readTracefile(read("ab.info"), folderOf("c"));
  expect(sum["main.c"].functions.main).toBe(2);
  expect(sum).toEqual(readTracefile(read("lcov.info"), folderOf("c")));
});
