// The same values, in whichever form the compiler writes their DWARF.
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { expect, it } from "vitest";
import { workspace } from "../cli/whamm.js";
import { lineWith, load, sourceOf, stopped } from "./stopped.js";

const ANSWERS = {
  visits: "47",
  visitors: "{7, 8}",
  "cat.diet": "zoo::Diet::plants",
  "cat.legs": "4",
  "sizeof(cat)": "16",
  "sizeof(methods)": "24",
  field: "&zoo::Animal::eyes",
  no_field: "NULL",
  methods: expect.stringMatching(/^\{0x\w+ <zoo::Animal::count\(\)>, &virtual table offset 0, NULL\}$/),
};
const CASTS = "whole = -1000\nwide = -1000\nunsigned_wide = 4294966296\nnarrow = 24 '\\030'";

it.each(["-gdwarf-4", "-gdwarf-5", "-gdwarf-4 -fdebug-types-section", "-gdwarf-5 -fdebug-types-section"])(
  "reads C++ with %s",
  (flags) => {
    const send = stopped("forms.cpp", flags.split(" "));
    expect(Object.fromEntries(Object.keys(ANSWERS).map((text) => [text, send(`print ${text}`)]))).toEqual(
      ANSWERS,
    );
    expect(send("whatis field")).toBe("type = int zoo::Animal::*");
  },
);

it.each(["-gdwarf-4", "-gdwarf-5"])("computes casts that were optimised away, with %s", (flag) => {
  expect(load("forms.cpp", ["-O2", flag])("break cast", "run", "locals")).toBe(CASTS);
});

it.each(["-gdwarf-4", "-gdwarf-5"])(
  "reads split DWARF with %s, and says when its file is missing",
  (flag) => {
    // Zig leaves the .dwo in its cache only when it compiles, so the source is new to it each time.
    const { whamm, path } = workspace({
      "forms.cpp": `${readFileSync(sourceOf("forms.cpp"))}// ${process.hrtime.bigint()}\n`,
    });
    const flags = [
      "--target=wasm32-wasi",
      "-g",
      flag,
      "-O2",
      "-gsplit-dwarf",
      "-fno-exceptions",
      "-fno-rtti",
    ];
    execFileSync("python3", ["-m", "ziglang", "cc", ...flags, path("forms.cpp"), "-o", path("app.wasm")]);
    const [written] = /\/[ -~]*\.dwo/.exec(readFileSync(path("app.wasm"), "latin1"));
    const commands = [
      `break forms.cpp:${lineWith("forms.cpp", "keep(whole)")}`,
      "run",
      "locals",
      "print visits",
    ];
    const debug = () => whamm("debug app.wasm", ...commands.flatMap((each) => ["-x", each]));
    expect(debug().stderr).toContain(basename(written));
    copyFileSync(written, path(basename(written)));
    rmSync(written);
    expect(debug()).toMatchObject({ stdout: expect.stringMatching(/47\n$/), stderr: "" });
    expect(debug().stdout).toContain(CASTS);
  },
);

it("tells the variants of Rust's enums by tags with a sign and without", () => {
  expect(stopped("tags.rs")("locals").split("\n")).toEqual([
    "shorts = [Low(1), Byte(2), Lowest(3)]",
    "longs = [Low(4), Word(5), High(6)]",
    "unsigned = [Byte(7), Highest(8)]",
    "wide = [Some(9), None]",
    expect.stringMatching(/^niche = \[Some\(.*18446744073709551616.*, None\]$/),
  ]);
});

it("refuses to step over elements whose size DWARF does not give", () => {
  const send = stopped("grids.c");
  expect([send("print given[0][2]"), send("print local[1][2]")]).toEqual(["3", "12"]);
  for (const text of ["given[1][2]", "given + 1", "sizeof *given", "handle + 1", "(*given@2)[1][0]"])
    expect(send(`print ${text}`)).toMatch(/the size of `.*` is not known/);
});
