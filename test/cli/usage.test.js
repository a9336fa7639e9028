import { describe, expect, it } from "vitest";
import { spellOut } from "../../src/cli/options/words.js";
import { HELLO_TWICE } from "./programs.js";
import { MAIN, NODES, workspace } from "./whamm.js";

describe.each(NODES)("on Node %i", (_, node) => {
  it("shows help and its version", () => {
    const { whamm } = workspace({}, node);
    expect(whamm("--help")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("whamm inspect"),
      stderr: "",
    });
    expect(whamm("run -h")).toMatchObject({ status: 0, stdout: expect.stringContaining("--invoke") });
    expect(whamm("--version").stdout).toMatch(/^whamm-ts \d+\.\d+\.\d+\n$/);
    expect(whamm("")).toMatchObject({ status: 2, stdout: "" });
  });

  it("loads Binaryen neither for help, nor for info, nor for a script error", () => {
    const hooks = `export const resolve = (name, context, next) =>
      name === "#binaryen" ? Promise.reject(new Error("Binaryen is loaded")) : next(name, context);`;
    const register = 'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);';
    const { shell } = workspace(
      { "hooks.mjs": hooks, "register.mjs": register, "app.wat": HELLO_TWICE },
      node,
    );
    const whamm = (line) => shell(`"$NODE" --import ./register.mjs "${MAIN}" ${line}`);
    expect(whamm("--help").status).toBe(0);
    expect(whamm("info -r wasm:func:entry -v -f").status).toBe(0);
    expect(whamm("run app.wat -e 'wasm:func:entry { x++; }'").stderr).toMatch(/^error: `x` is not defined/m);
    expect(whamm("app.wat -p icount").stderr).toContain("Binaryen is loaded");
  });
});

it.each([
  ["inspct app.wat", "did you mean `inspect`?"],
  ["run", "no module is given"],
  ["app.wat", "no script is given"],
  ["run app.wat --frob", "unknown argument: frob"],
  ["run app.wat --format jsn", '--format cannot be "jsn"'],
  ["run app.wat --limit all", "--limit takes a number"],
  ["run app.wat -D n=1", "no script is given"],
  ["app.wat -p icount -o", "-o needs a value"],
  ["app.wat -p icount -o a -o b", "--output-path is given more than once"],
  ["app.wat -p icount -D n", "-D n gives no value"],
  ["app.wat -p icount -u lib.wasm", "`lib.wasm` is not a library"],
  ["app.wat -p icount --no-bundle", "needs --no-body and --no-pred"],
  ["app.wat app.wat -p icount", "are both modules"],
  ["wast", "an argument is missing"],
])("refuses `whamm %s` as bad usage", (line, message) => {
  const result = workspace({ "app.wat": HELLO_TWICE }).whamm(line);
  expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

it.each([
  ["--invoke f 1 -2 -inf app.wasm", "--invoke f --invoke=1 --invoke=-2 --invoke=-inf app.wasm"],
  ["--invoke=f -1e3 -p icount", "--invoke=f --invoke=-1e3 -p icount"],
  ["-u a=a.wasm b(c)=b.wasm app.wasm", "-u a=a.wasm -u=b(c)=b.wasm app.wasm"],
  ["- -o -", "/dev/stdin -o -"],
  ["-Dn=1 -- -Dn=1 --invoke f 1", "-D n=1 -- -Dn=1 --invoke f 1"],
])("spells out %s", (given, spelt) => {
  expect(spellOut(given.split(" "))).toEqual(spelt.split(" "));
});
