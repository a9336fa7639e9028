// What a report's page is given. page/ has the tests of what it makes of that.
import { Script } from "node:vm";
import { expect, test } from "vitest";
import { quantileOf } from "../../src/report/html/units.js";
import { parseSavedReport } from "../../src/report/json.js";
import { workspace } from "../cli/whamm.js";
import { coverageRows, dataOf, latencyRows, pageOf, profileRows, TRAPPED } from "./page/reports.js";
import { HOSTILE, HOSTILE_ROWS, hotness, map, render, variable } from "./samples.js";

const dataFor = (rows, context) => dataOf(pageOf(rows, context));
const figuresFor = (rows) => dataFor(rows).figures.map(({ label, value }) => `${label}: ${value}`);

test("chooses its views and figures by what the report holds", () => {
  expect(dataFor(profileRows()).views).toEqual(["profile", "code"]);
  expect(figuresFor(profileRows())).toEqual([
    "Instructions: 1,000",
    "Heaviest function: 60.0%",
    "Functions: 4",
  ]);
  expect(dataFor(coverageRows())).toMatchObject({ views: ["coverage", "tables", "code"], profiles: [] });
  expect(figuresFor(coverageRows())).toEqual([
    "Lines covered: 71.4%",
    "Branches covered: 50.0%",
    "Functions covered: 66.7%",
  ]);
  expect(dataFor(hotness()).views).toEqual(["tables", "coverage", "code"]);
  expect(dataFor(latencyRows()).views).toEqual(["latency"]);
});

test("the terminal has a profile's lines as a table", () => {
  expect(render(profileRows(), "table")).toMatch(/instructions by line\n.*\n +fib +fib\.c:3 +450 +64\.3%/);
});

test("a map of stacks with a negative weight stays a table", () => {
  const { views, tables } = dataFor([variable("net", "map<stack,i64>", map(["a"], 5n, ["b"], -3n))]);
  expect([views, tables[0].rows.map(([, weight]) => weight)]).toEqual([["tables"], [5, -3]]);
});

test("a stack of lines weighs once on each of its lines", () => {
  const frames = ["main at fib.c:9", "fib at fib.c:3", "fib at fib.c:3"];
  const { listings } = dataFor([
    variable("leaked", "map<stack,u64>", map(["main", "fib", "fib"], 8n)),
    variable("leaked_by_line", "map<stack,u64>", map(frames, 8n)),
  ]);
  expect(listings[0].lines.flatMap(([line, count]) => (count ? `${line}: ${count}` : []))).toEqual([
    "3: 8",
    "9: 8",
  ]);
});

test("counts source lines and instructions", () => {
  const body = [5, 7].map((pc, depth) => ({ pc, depth, text: "nop" }));
  const [source, code] = dataFor(hotness(), {
    disassemble: (fid) => (fid === 1 ? body : undefined),
  }).listings;
  expect(source.lines.map(([, count]) => count)).toEqual([177, 177, 88, null, 0, 0, null, 1, 1, null]);
  expect([code.title, ...code.lines.map(String)]).toEqual(["fib (fid 1)", "5,177,nop", "7,,  nop"]);
});

test("without destinations, a branch is told in the machine's terms", () => {
  const [, [, , , branches]] = dataFor(coverageRows()).listings[0].lines;
  expect(branches.flat().map(String)).toEqual(["0,jumped", "177,fell through"]);
});

test("leaves the coldest listings out of a huge page, and says so", () => {
  const body = Array.from({ length: 400_000 }, (_, pc) => ({ pc, depth: 0, text: "nop" }));
  const { listings, listingNotes } = dataFor(hotness(), { disassemble: () => body });
  expect(listings.map(({ title }) => title)).toEqual(["fib.c", "fib (fid 1)"]);
  expect(listingNotes).toEqual(["2 colder listings left out to keep this page small"]);
});

test("an estimated quantile lies in the bucket of the true one, and not above the longest call", () => {
  const samples = Array.from({ length: 200 }, (_, n) => 3 + n ** 3);
  const lowerOf = (sample) => 2 ** Math.floor(Math.log2(sample));
  const lowers = [...new Set(samples.map(lowerOf))];
  const buckets = lowers.map((lower) => [lower, samples.filter((each) => lowerOf(each) === lower).length]);
  for (const fraction of [0.01, 0.5, 0.9, 0.99, 1]) {
    const estimate = quantileOf({ buckets, longest: samples.at(-1) }, fraction);
    expect(lowerOf(estimate)).toBe(lowerOf(samples[Math.ceil(200 * fraction) - 1]));
    expect(estimate).toBeLessThanOrEqual(samples.at(-1));
  }
  expect(quantileOf({ buckets: [], longest: 0 }, 0.5)).toBeUndefined();
});

test("keeps text out of the markup, and has a script that needs nothing else", () => {
  const html = pageOf(HOSTILE_ROWS, {
    title: HOSTILE,
    readSource: () => HOSTILE,
    runs: [{ program: HOSTILE }],
  });
  const [data, code, ...others] = Array.from(
    html.matchAll(/<script[^>]*>(.*?)<\/script>/gs),
    ([, text]) => text,
  );
  expect(others).toEqual([]);
  expect(data).not.toMatch(/<|\u202e/);
  expect(JSON.parse(data).title).toContain("</script><img");
  expect(() => new Script(code)).not.toThrow();
  expect(html).toContain(`content="default-src 'none'; img-src data:;`);
});

test("the runs of JSON reports reach the page of their sum, and that of their comparison", () => {
  const clean = { program: "fib.wasm", status: 0 };
  const [first, second] = [TRAPPED, clean].map((run) => render(profileRows(), "json", { runs: [run] }));
  const { whamm, read } = workspace({ "a.json": first, "b.json": second });
  whamm("report b.json a.json -o sum.json");
  whamm("report sum.json -o sum.html");
  whamm("diff a.json b.json -o diff.html");
  for (const page of ["sum.html", "diff.html"]) expect(dataOf(read(page)).runs).toEqual([TRAPPED, clean]);
  expect(() => parseSavedReport(first.replace('"error"', "7"), "a.json")).toThrow(
    "a.json is damaged at `runs`",
  );
});

test("the page of a run that trapped says so, and has its failed call", () => {
  const { whamm, read } = workspace({ "app.wat": '(module (func (export "_start") unreachable))' });
  const { status } = whamm("run -p latency app.wat --report page.html");
  const trap = { severity: "error", message: expect.stringContaining("trapped") };
  expect(dataOf(read("page.html"))).toMatchObject({
    runs: [{ program: "app.wat", probes: ["latency"], status, diagnostics: [trap] }],
    latencies: [{ name: "_start", side: "export", calls: 1, failures: 1 }],
  });
});
