// One command gives a right profile, and one right coverage. Needs ziglang, Rust, Go, gcc and lcov.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MAIN } from "../cli/whamm.js";
import { buildShop, folderOf } from "../programs/shop/build.js";
import { scratchFolder } from "./consumers/scratch.js";
import { missedLines, readTracefile } from "./consumers/tracefile.js";

const tool = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** The path of the report of one run, in the program's own folder. */
function reportOf(name, options, language, ...flags) {
  const path = join(scratchFolder(), name);
  const args = ["run", "--no-cache", ...options.split(" "), buildShop(language, ...flags), "--report", path];
  tool(folderOf(language), process.execPath, MAIN, ...args);
  return path;
}

const textOf = (...args) => readFileSync(reportOf(...args), "utf8");
const coverageOf = (probes, language, ...flags) =>
  readTracefile(textOf("own.info", `${probes} --sources .`, language, ...flags), folderOf(language));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

test("C's lines, branches and functions have gcov's counts", () => {
  const [build, sources] = [scratchFolder(), folderOf("c")];
  tool(build, "gcc", "--coverage", "-O0", join(sources, "main.c"), join(sources, "stock.c"), "-o", "shop");
  tool(build, "./shop");
  tool(build, "lcov", "-c", "-d", ".", "--rc", "lcov_branch_coverage=1", "-o", "apart.info");
  const merged = tool(build, "lcov", "-a", "apart.info", "--rc", "lcov_branch_coverage=1");
  const [theirs, ours] = [readTracefile(merged, sources), coverageOf("-p hotness -p branches", "c")];

  expect(Object.keys(ours)).toEqual(["main.c", "stock.c", "stock.h"]);
  for (const [file, { lines, branches, functions, starts }] of Object.entries(theirs)) {
    const text = readFileSync(join(sources, file), "utf8").split("\n");
    // gcc counts a label, and clang a function's last brace.
    const statements = (counts) =>
      Object.entries(counts).filter(([line]) => !/^ *(case .*:|default:|\})$/.test(text[line - 1]));
    expect(statements(ours[file].lines)).toEqual(statements(lines));
    // A compiler is free to turn a test round.
    const unordered = (all) => mapValues(all, (ways) => ways.toSorted());
    expect(unordered(ours[file].branches)).toEqual(unordered(branches));
    expect(ours[file]).toMatchObject({ functions, starts });
  }
});

test("Go's statements ran where `go test -cover` says so", () => {
  const profile = join(scratchFolder(), "cover.out");
  tool(folderOf("go"), "go", "test", "-coverpkg=./...", `-coverprofile=${profile}`, ".");
  const ours = coverageOf("-p coverage", "go", "-gcflags=shop/...=-N -l");
  const blocks = [...readFileSync(profile, "utf8").matchAll(/^shop\/(.+):(\d+)\.\d+,(\d+)\.\d+ \d+ (\d)$/gm)];
  expect(blocks.length).toBeGreaterThan(20);
  // A block starts on the line of the test that leads to it.
  const inner = blocks.flatMap(([, file, first, last, ran]) =>
    Object.entries(ours[file].lines)
      .filter(([line]) => Number(line) > Number(first) && Number(line) <= Number(last))
      .map(([line, count]) => ({ place: `${file}:${line}`, count, ran: Number(ran) })),
  );
  expect(inner.length).toBeGreaterThan(15);
  expect(inner.filter(({ count, ran }) => count !== ran)).toEqual([]);
  expect(mapValues(ours, missedLines)).toEqual({
    "main.go": [10, 11, 12, 23, 24],
    "pricing/pricing.go": [10, 11, 12, 13, 23],
  });
});

describe.each([
  {
    language: "cpp",
    missed: { "basket.cpp": [4, 5, 8, 12, 13], "basket.hpp": [], "main.cpp": [] },
    neverRan: ["shop::discount(int)::$_0::operator()(int) const", "shop::refund(int)"],
  },
  {
    language: "rust",
    missed: { "main.rs": [7], "stock.rs": [20, 21, 22] },
    neverRan: ["main::stock::complain"],
  },
  { language: "ts", missed: { "main.ts": [9], "stock.ts": [9] }, neverRan: ["stock/complain"] },
])("$language", ({ language, missed, neverRan }) => {
  test("misses what never ran, and no more", () => {
    const saved = reportOf("run.json", "-p coverage -p branches", language);
    const show = (...args) => tool(folderOf(language), process.execPath, MAIN, "report", saved, ...args);
    expect(
      mapValues(readTracefile(show("--format", "lcov", "--sources", "."), folderOf(language)), missedLines),
    ).toEqual(missed);
    const rows = show().split("functions that never ran\n")[1].split("\n\n")[0].split("\n").slice(1);
    expect(rows.map((row) => row.trim().split("  ")[0])).toEqual(neverRan);
  });
});

test.each([
  ["c", [], "", /^steps +stock\.c:30 /],
  [
    "cpp",
    ["-O2"],
    "-D inlined=true --sources basket.hpp",
    /^shop::Basket<\w+>::total\(\) const +basket\.hpp:9 /,
  ],
  ["rust", ["-O"], "-D inlined=true", /^main::stock::next +stock\.rs:2 /],
  ["go", [], "", /^shop\/pricing\.Steps +pricing\/pricing\.go:28 /],
  ["ts", [], "", /^stock\/steps +stock\.ts:2 /],
])("the profile of %s leads with its hottest function", (language, flags, options, first) => {
  const table = textOf("profile.txt", `-p profile --format table ${options}`.trim(), language, ...flags);
  expect(table.split("\n")[2].trim()).toMatch(first);
});

test("inlined frames divide a function's work, and add none", () => {
  const sumOf = (options) => {
    const stacks = textOf("stacks.folded", options, "rust", "-O").trim().split("\n");
    const inSteps = stacks.filter((stack) =>
      stack.includes("std::sys::backtrace::__rust_begin_short_backtrace"),
    );
    return inSteps.reduce((sum, stack) => sum + Number(stack.split(" ").at(-1)), 0);
  };
  const plain = sumOf("-p profile");
  expect(plain).toBeGreaterThan(1e6);
  expect(sumOf("-p profile -D inlined=true")).toBe(plain);
});

test("`go tool pprof` reads the counts, files and lines", () => {
  const saved = reportOf("run.json", "-p profile -p time", "c");
  const folder = scratchFolder();
  tool(folder, process.execPath, MAIN, "report", saved, "-o", "run.pb.gz");
  const profiles = JSON.parse(readFileSync(saved, "utf8")).rows.filter(({ type }) => type.includes("stack"));
  expect(profiles.map(({ name }) => name).sort()).toEqual(["estimated_time", "instructions"]);
  for (const { name, value } of profiles) {
    const self = value.reduce((sum, entry) => sum + (entry.key.at(-1) === "steps" ? entry.value : 0), 0);
    const top = tool(folder, "go", "tool", "pprof", "-top", "-lines", `-sample_index=${name}`, "run.pb.gz");
    expect(top).toMatch(new RegExp(`^ +${self} .* steps .*stock\\.c:30$`, "m"));
  }
});

// GENHTML may name a later release, which is much stricter.
test.each([
  ["c", "-O2"],
  ["cpp", "-O2"],
])("genhtml takes the whole of %s %s, with its libraries", (language, flag) => {
  const path = reportOf("all.info", "-p hotness -p branches", language, flag);
  const args = ["--branch-coverage", path, "-o", scratchFolder()];
  const { status, stdout, stderr } = spawnSync(process.env.GENHTML ?? "genhtml", args, { encoding: "utf8" });
  expect([status, stderr.match(/ERROR.*|.*inconsistent.*/g)]).toEqual([0, null]);
  expect(stdout).toMatch(/branches\.+: [\d.]+% \(\d+ of \d+ branches\)/);
});
