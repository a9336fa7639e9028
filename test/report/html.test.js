import { Script } from "node:vm";
import { expect, test } from "vitest";
import { HOSTILE, HOSTILE_ROWS, hotness, PROFILE, render, SOURCE } from "./samples.js";

function scriptsOf(rows, context) {
  const scripts = render(rows, "html", context).matchAll(/<script[^>]*>(.*?)<\/script>/gs);
  const [data, code, ...others] = Array.from(scripts, (match) => match[1]);
  expect(others).toEqual([]);
  return { text: data, data: JSON.parse(data), code };
}

test("lays out the flame graph, heaviest callee first", () => {
  expect(scriptsOf([PROFILE]).data.flames[0].frames.map(String)).toEqual([
    "all,0,0,1000",
    "main,1,0,1000",
    "fib,2,0,800",
    "fib,3,0,500",
    "fib,4,0,500",
    "puts,2,800,100",
  ]);
});

test("counts source lines and instructions", () => {
  const body = [5, 7].map((pc, depth) => ({ pc, depth, text: "nop" }));
  const context = { readSource: () => SOURCE, disassemble: (fid) => (fid === 1 ? body : undefined) };
  const [source, code] = scriptsOf(hotness(), context).data.listings;
  expect(source.lines.map(([, count]) => count)).toEqual([177, 177, 88, null, 0, 0, null, 1, 1, null]);
  expect([code.title, ...code.lines.map(String)]).toEqual(["fib (fid 1)", "5,177,nop", "7,,  nop"]);
});

test("leaves the coldest listings out of a huge page, and says so", () => {
  const body = Array.from({ length: 400_000 }, (_, pc) => ({ pc, depth: 0, text: "nop" }));
  const { listings, listingNotes } = scriptsOf(hotness(), { disassemble: () => body }).data;
  expect(listings.map(({ title }) => title)).toEqual(["fib (fid 1)"]);
  expect(listingNotes).toEqual(["2 colder listings left out to keep this page small"]);
});

test("keeps text from the module out of the markup", () => {
  const { text, data } = scriptsOf(HOSTILE_ROWS, { title: HOSTILE, readSource: () => HOSTILE });
  expect(text).not.toContain("<");
  expect(data.title).toContain("</script><img");
});

test("the page's script compiles, and refers to no module", () => {
  const { code } = scriptsOf([]);
  expect(() => new Script(code)).not.toThrow();
  expect(code).not.toMatch(/import|https?:/);
});
