import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { MAIN } from "../../cli/whamm.js";
import { shellWith } from "../../engines/engines.js";
import { refusal } from "../../harness.js";
import { buildProgram } from "../../programs/build.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** `fib(10)` calls `fib` 177 times, with 0 to 10. */
const scriptOf = (end) => `use tally;
  wasm:func:entry / fname == "fib" / { tally.add(param0 + @static tally.twice(50)); }
  wasm:end { ${end} }`;

const LIBRARIES = {
  C: {
    build: () => buildProgram(here("tally.c"), ["-O2", "-mexec-model=reactor"]),
    script: scriptOf("tally.show();"),
    expected: "fib: 100 to 110\n",
    file: "177 samples",
  },
  Zig: {
    build() {
      const run = shellWith({});
      const flags = "-target wasm32-freestanding -O ReleaseSmall -fno-entry -rdynamic".split(" ");
      run("python3", "-m", "ziglang", "build-exe", here("tally.zig"), ...flags);
      return run.path("tally.wasm");
    },
    script: scriptOf(`var length = tally.describe() as u32;
      printf("%s\\n", read_str(memid(tally), tally.text_address(), length));`),
    expected: "100 to 110\n",
  },
};

describe.each(Object.entries(LIBRARIES))("a library in %s", (_, { build, script, expected, file }) => {
  test("works merged and imported, on Wasmtime and in `whamm run`", () => {
    const files = {
      "s.mm": script,
      "app.wasm": readFileSync(buildProgram("tour.c")),
      "t.wasm": readFileSync(build()),
    };
    for (const strategy of ["merged", "imported"]) {
      const [libs, grants] = ["--user-libs tally=t.wasm", "--env LABEL=fib --dir ."];
      const lines = [
        `wasmtime run ${grants} ${strategy === "imported" ? "--preload tally=t.wasm " : ""}output.wasm`,
        `whamm run output.wasm ${grants}${strategy === "imported" ? ` ${libs}` : ""}`,
      ];
      for (const line of lines) {
        const shell = shellWith(files);
        const run = (text) =>
          shell(...text.split(" ").flatMap((word) => (word === "whamm" ? [process.execPath, MAIN] : word)));
        run(`whamm s.mm app.wasm ${libs} --link-strategy ${strategy}`);
        expect(run(line), line).toMatch(new RegExp(`^fib 55, sum \\d+\n${expected}$`));
        if (file) expect(readFileSync(shell.path("count.txt"), "utf8"), line).toBe(file);
      }
    }
  });
});

test("a `@static` call that never returns is named", async () => {
  const lib = `(module (func (export "spin") (result i32) (loop (br 0)) (i32.const 0)))`;
  const { message } = await refusal(
    "use lib; wasm:func:entry / @static lib.spin() == 0 / { }",
    "(module (func))",
    { libs: { lib } },
  );
  expect(message).toContain("`@static lib.spin` did not return");
});
