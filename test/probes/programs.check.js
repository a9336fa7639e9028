// The built-in probes on compiled programs. Needs ziglang from PyPI, Go, and Debian's lcov.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ROOT, workspace } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";

const GREETING = "fib 55, sum 6260\n";
// fib(10) makes 177 calls, of which 89 end the recursion.
const [FIB_CALLS, FIB_LEAVES] = [177, 89];

function run(source, line) {
  const { whamm, read } = workspace();
  const result = whamm(`run ${line} --format json --report report.json`, buildProgram(source));
  const { rows } = JSON.parse(read("report.json"));
  const named = (name) => rows.filter((row) => row.name === name);
  return { ...result, named, value: (name) => named(name)[0].value };
}

const sum = (items) => items.reduce((total, { value }) => total + value, 0);
/** Zig and Go put the module ahead of a function's name. */
const short = (name) => name.replace(/^(tour|main)\./, "");
const isFib = ({ fname }) => short(fname) === "fib";

describe.each(["tour.c", "tour.zig", "tour.go"])("%s", (source) => {
  const isGo = source.endsWith(".go");
  // Go's scheduler reads the clock, so only a fixed one gives equal runs.
  const monitor = (line) => {
    const result = run(source, `-p deterministic ${line}`);
    expect([result.status, result.stdout]).toEqual([0, expect.stringContaining(GREETING)]);
    return result;
  };

  test("icount, opcodes, profile and fuel agree on the work", () => {
    const { value, named } = monitor("-p icount -p opcodes -p profile");
    const [total, byStack] = [value("instructions"), named("instructions_2")[0].value];
    const structure = value("opcodes").filter(({ key }) => /^(block|loop|else|end|nop)$/.test(key));
    expect([sum(value("opcodes")), sum(byStack)]).toEqual([total, total - sum(structure)]);
    const depths = byStack.map(({ key }) => key.filter((name) => short(name) === "fib").length);
    expect(Math.max(...depths)).toBe(10);

    const starved = run(source, `-p deterministic -p fuel -D fuel=${total >> 1}`);
    expect([starved.status, starved.stderr]).toEqual([134, expect.stringContaining("out of fuel")]);
    expect(starved.value("fuel_left")).toBeLessThan(total >> 4);
  });

  test("calls, branches and loops", () => {
    const { value, named } = monitor("-p calls -p branches -p loops");
    const calls = Object.fromEntries(
      value("calls").map(({ key, value }) => [key.map(short).join(" "), value]),
    );
    expect(calls).toMatchObject({
      "main fib": 1,
      "fib fib": FIB_CALLS - 1,
      "main twice": 10,
      "main square": 20,
    });
    const taken = named("taken")
      .filter(isFib)
      .map((row) => row.value);
    expect(taken.includes(FIB_LEAVES) || taken.includes(FIB_CALLS - FIB_LEAVES)).toBe(true);
    // Go has one loop around each function, to resume it.
    const inMain = named("iterations").filter(({ fname }) => short(fname) === "main");
    if (isGo) expect(sum(inMain)).toBeGreaterThan(30);
    else expect(sum(inMain)).toBe(31);
  });

  test("memory, cache and imports", () => {
    const { value, stdout } = monitor("-p memory -p cache -p imports");
    expect(stdout).toMatch(/^fd_write\(1, \d+, \d, \d+\) = 0$/m);
    expect(sum(value("bytes_written"))).toBeGreaterThan(4 * FIB_CALLS);
    expect(sum(value("misses_by_function"))).toBe(value("misses"));
    expect(value("hits")).toBeGreaterThan(5 * value("misses"));
  });

  test("trace and limits", () => {
    const { stdout, value } = monitor("-p trace -p limits -D function=twice|*.twice");
    const starts = stdout
      .split("\n")
      .filter((line) => line.includes("twice+"))
      .map((line) => line.split(" ")[0]);
    expect(starts.filter((start) => start === starts[0])).toHaveLength(10);
    expect(value("deepest")).toBeGreaterThan(11);
  });

  test.skipIf(isGo)(
    "allocs finds the three rows that leak, and faults the path that handles a failure",
    () => {
      const leaks = monitor("-p allocs").value("leaked_bytes");
      expect(sum(leaks.filter(({ key }) => key.map(short).includes("make_row")))).toBe(3 * 400);
      const { status, stdout } = run(source, "-p faults -D fail=*make_row -D value=0 -D nth=5");
      expect([status, stdout]).toEqual([3, "no memory for row 4\n"]);
    },
  );
});

test("genhtml reads the right count for each line of the C program", () => {
  const { whamm, path, read } = workspace();
  expect(whamm("run -p hotness --format lcov --report all.info", buildProgram("tour.c")).stdout).toBe(
    GREETING,
  );
  // Debug information also names sources of the C library that were never installed.
  const inFolder = { cwd: path("."), encoding: "utf8" };
  expect(spawnSync("lcov", ["--extract", "all.info", "*/tour.c", "-o", "tour.info"], inFolder).status).toBe(
    0,
  );
  expect(spawnSync("genhtml", ["tour.info", "-o", "out"], inFolder)).toMatchObject({ status: 0, stderr: "" });

  const page = readdirSync(path("out"), { recursive: true }).find((name) =>
    name.endsWith("tour.c.gcov.html"),
  );
  const shown = read(`out/${page}`).replace(/<[^>]*>/g, "");
  const lines = readFileSync(`${ROOT}test/programs/tour.c`, "utf8").split("\n");
  const countOf = (text) => {
    const number = lines.findIndex((line) => line.includes(text)) + 1;
    return Number(new RegExp(`^ *${number} +(\\d+) :`, "m").exec(shown)[1]);
  };
  const expected = {
    "if (n < 2)": FIB_CALLS,
    "return n;": FIB_LEAVES,
    "return fib(n - 1)": FIB_CALLS - FIB_LEAVES,
    "int twice": 10,
    "int square": 20,
    'puts("never")': 0,
    "for (int i": 31,
    "sum += row[0]": 30,
    "return 3": 0,
    "free(row)": 27,
    "return 0": 1,
  };
  expect(Object.fromEntries(Object.keys(expected).map((text) => [text, countOf(text)]))).toEqual(expected);
});

test("coverage finds the function that never ran", () => {
  const covered = run("tour.c", "-p coverage").named("covered");
  const share = (name) => new Set(covered.filter(({ fname }) => fname === name).map(({ value }) => value));
  expect(["fib", "never", "main"].map(share)).toEqual([
    new Set([true]),
    new Set([false]),
    new Set([true, false]),
  ]);
});
