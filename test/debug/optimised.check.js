// In an optimised build, a value is that of the unoptimised build or else marked, and inlined calls are calls.
import { expect, it } from "vitest";
import { workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { lineWith, load, sourceOf } from "./stopped.js";

const AWAY = "<optimized out>";
const FUNCTIONS = ["see", "square", "spread", "total", "main"];

/** At each call of `see`: the frames, and their variables as `[frame.name, value]`. */
function sightsOf(flags) {
  const send = load("inlined.c", flags);
  const sights = [];
  for (let stop = send("break see", "run"); stop.startsWith("Breakpoint"); stop = send("continue")) {
    const frames = [...send("bt").matchAll(/^#\d+ +(\w+).* at inlined.c:(\d+)$/gm)];
    const values = frames.flatMap(([, name], level) =>
      send(`frame ${level}`, "locals")
        .split("\n")
        .map((line) => `${name}.${line}`.split(/ = (.*)/, 2)),
    );
    sights.push({ frames: frames.map(([, name, line]) => `${name}:${line}`), values: new Map(values) });
  }
  return sights;
}

it.each(["-O2", "-O2 -gdwarf-5"])("never guesses a value with %s", (flags) => {
  const [plain, optimised] = [sightsOf([]), sightsOf(flags.split(" "))];
  expect(optimised.map(({ frames }) => frames)).toEqual(plain.map(({ frames }) => frames));
  expect(new Set(plain.flatMap(({ frames }) => frames.map((each) => each.split(":")[0])))).toEqual(
    new Set(FUNCTIONS),
  );
  const shown = optimised.flatMap(({ values }, at) =>
    [...values]
      .filter(([name, value]) => !value.includes(AWAY) && name !== "main.argv")
      .map((pair) => [at, ...pair]),
  );
  expect(shown).toEqual(shown.map(([at, name]) => [at, name, plain[at].values.get(name)]));
  expect(shown.length).toBeGreaterThan(2 * plain.length);
});

it("breaks in an inlined function, and steps over, into and out of it both ways", () => {
  const send = load("inlined.c", ["-O2"]);
  const place = (...commands) =>
    /^#0 +(\w+).*:(\d+)$/m
      .exec(send(...commands, "frame"))
      .slice(1)
      .join(":");
  const at = (name, text) => `${name}:${lineWith("inlined.c", text)}`;
  expect(send("tbreak square")).toContain("and 1 more");
  expect(place("run")).toBe(at("square", "side * side"));
  expect(send("print side")).toMatch(/^(6|<optimized out>)$/);
  expect(place("finish")).toBe(at("spread", "see(first)"));
  expect(place("next")).toBe(at("spread", "int second"));
  expect(place("next")).toBe(at("spread", "wide >> 30"));
  expect(place("reverse-next")).toBe(at("spread", "int second"));
  expect(place("step")).toBe(at("square", "side * side"));
  expect(place("next", "reverse-finish")).toBe(at("spread", "int second"));
  expect(send("up", "up", "print argc")).toMatch(/^(1|<optimized out>)$/);
});

it.each(["-O0", "-O2"])("shows at a function's breakpoint what its entry probe reads, with %s", (flag) => {
  const box = (wide) => `{wide = ${wide}, high = 3, deep = 4}`;
  const passed = ["10", box(1), "20", box(2)];
  const send = load("arguments.c", [flag]);
  send("break bump", "break volume");
  const shown = ["p", "box", "p", "box"].map(
    (name, at) => (send(at ? "continue" : "run"), send(`print ${name}`)),
  );
  expect(shown).toEqual(passed);
  const script = `source:func:bump:entry { printf("%v\\n", $p); } source:func:volume:entry { printf("%v\\n", $box); }`;
  const { stdout } = workspace().whamm("run", buildProgram(sourceOf("arguments.c"), [flag]), "-e", script);
  expect(stdout.split("\n").filter((line) => passed.includes(line))).toEqual(passed);
});

it("tests a condition on the argument as it was passed, and shows a line its later value", () => {
  const send = load("arguments.c", ["-O2"]);
  expect(send("tbreak bump if p == 20", "run")).toContain("p=20, q=2");
  send(`break arguments.c:${lineWith("arguments.c", "LATER")}`, "run");
  expect(send("print p")).toMatch(/^(11|<optimized out>)$/);
});
