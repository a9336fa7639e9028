// What is unused, whether enough is covered, and whose files come first.
import { expect, test } from "vitest";
import { ownPathsUnder } from "../../src/report/source-paths.js";
import { command } from "./programs.js";
import { workspace } from "./whamm.js";

const CHOICES = `(module
  (func $left (export "left") nop)
  (func $right (export "right") nop nop)
  (func $never (export "never") nop nop nop nop nop nop))`;

test("unused lists what no run of several has called, with its bytes", () => {
  const { whamm } = workspace({ "app.wat": CHOICES });
  for (const name of ["left", "right"])
    whamm(`run -p unused app.wat --report {app}-${name}.json --invoke ${name}`);
  expect(whamm("report app-left.json").stdout).toMatch(/never +8 .*\n.*right +4 /);
  const { stdout } = whamm("report app-left.json app-right.json");
  expect(stdout).toMatch(/1 of 3 functions\n.* 8 of 15 bytes, 53\.3% /);
  expect(stdout).not.toMatch(/left|right/);
});

test("run takes the module after --, and passes on whatever follows it", () => {
  const app = command(
    `(drop (call $args_sizes_get (i32.const 0) (i32.const 4))) (call $proc_exit (i32.load (i32.const 0)))`,
  );
  expect(workspace({ "app.wat": app }).whamm("run -p icount -- app.wat -q --help -- x").status).toBe(5);
});

test("--fail-under fails where there are no lines to judge, and refuses what is no percentage", () => {
  const { whamm } = workspace({ "app.wat": CHOICES });
  const { status, stderr } = whamm("run -p coverage app.wat --fail-under 0 --invoke left");
  expect([status, stderr]).toEqual([3, expect.stringContaining("no coverage of lines")]);
  expect(whamm("run -p coverage app.wat --fail-under most").status).toBe(2);
});

test.each([
  ["a manifest", { "shop/CMakeLists.txt": "" }, "shop/tools", "../src/a.c"],
  ["its build folder", {}, "shop/build/debug", "../../src/a.c"],
  ["nothing", {}, "shop/tools", undefined],
])("a project is known by %s", (_, files, folder, expected) => {
  const { path } = workspace({ ...files, "shop/src/a.c": "", "shop/.deps/b.c": "", "sdk/c.c": "" });
  const found = ["shop/src/a.c", "shop/.deps/b.c", "sdk/c.c"].map((file) =>
    ownPathsUnder(path(folder))(path(file)),
  );
  expect(found).toEqual([expected, undefined, undefined]);
});
