// Needs Debian's chromium.
import { expect, test } from "vitest";
import {
  EVERY_TYPE,
  HOSTILE,
  HOSTILE_ROWS,
  hotness,
  map,
  PROFILE,
  render,
  site,
  SOURCE,
  variable,
} from "../samples.js";
import { openPage } from "./chromium.js";

const open = (rows, context) => openPage(render(rows, "html", context));

test("shows every type, with no error and no request but its own", async () => {
  const page = await open(EVERY_TYPE);
  expect(await page.texts("td")).toEqual(
    expect.arrayContaining(["18,446,744,073,709,551,615", "no samples", "[4, 8)"]),
  );
  expect(page.errors).toEqual([]);
  expect(page.requests).toEqual([expect.stringMatching(/^file:.*report\.html$/)]);
});

test("sorts by the column that is clicked", async () => {
  const page = await open([variable("m", "map<u32,u64>", map(9, 2n ** 60n, 10, 5n, 100, 2n ** 60n + 1n))]);
  const keys = () => page.texts("td:first-child");
  expect(await keys()).toEqual(["100", "9", "10"]);
  await page.click("th button", "value");
  expect(await keys()).toEqual(["10", "9", "100"]);
  await page.click("th button", "key");
  expect(await keys()).toEqual(["9", "10", "100"]);
  await page.click("th button", "key");
  expect(await keys()).toEqual(["100", "10", "9"]);
});

test("draws the flame graph to scale, and zooms", async () => {
  const page = await open([PROFILE]);
  const widths = () =>
    page.evaluate(() =>
      [...document.querySelectorAll(".frame")].map(
        (frame) =>
          `${frame.textContent} ${Math.round((100 * frame.offsetWidth) / frame.parentNode.offsetWidth)}`,
      ),
    );
  expect(await widths()).toEqual(["all 100", "main 100", "fib 80", "puts 10", "fib 50", "fib 50"]);
  await page.click(".frame", "puts");
  expect(await widths()).toEqual(["all 100", "main 100", "puts 100"]);
});

test("shades source and disassembly by count", async () => {
  const disassemble = () => [{ pc: 5, depth: 0, text: "if" }];
  const page = await open(hotness(), { readSource: () => SOURCE, disassemble });
  expect(await page.texts(".count")).toEqual(["177", "177", "88", "", "0", "0", "", "1", "1", ""]);
  const shades = await page.evaluate(() =>
    [...document.querySelectorAll(".line")].map((line) => getComputedStyle(line).backgroundColor),
  );
  expect(new Set(shades).size).toBe(5);
  await page.evaluate(() => {
    Object.assign(document.querySelector("select"), { value: "fib (fid 1)" }).dispatchEvent(
      new Event("change"),
    );
  });
  expect(await page.texts(".line span")).toEqual(["177", "5", "", "if"]);
});

test("keeps hostile names as text", async () => {
  const page = await open(HOSTILE_ROWS, { title: HOSTILE, readSource: () => HOSTILE });
  for (const selector of ["h1", "td", ".frame", "option", ".code"]) {
    expect((await page.texts(selector)).join()).toContain('</script><img src=x onerror="document.title=1">');
  }
  expect(await page.evaluate(() => [document.images.length, document.scripts.length])).toEqual([0, 2]);
  expect(page.errors).toEqual([]);
});

test("stays small and usable with 300,000 sites", async () => {
  const rows = Array.from({ length: 300_000 }, (_, n) =>
    site("count", "u32", n + 1, n >> 7, n & 127, { file: "a.c", line: n + 1 }),
  );
  const page = await open(rows, { readSource: () => "step();\n".repeat(rows.length) });
  expect(await page.evaluate(() => document.querySelectorAll("*").length)).toBeLessThan(5000);
  expect(await page.texts(".count")).toContain("300,000");
  await page.click("th button", "count");
  await page.click("button", "Next");
  expect((await page.texts("td:nth-child(5)")).at(-25)).toBe("26");
  await page.evaluate(() => {
    Object.assign(document.querySelector("input"), { value: "f2001" }).dispatchEvent(new Event("input"));
  });
  expect(await page.texts(".table .note")).toEqual(["1–25 of 128"]);
});

test("gives each file's coverage, and marks what was missed", async () => {
  const place = { probe: "0_wasm:opcode:if:before", file: "fib.c", line: 2 };
  const oneWay = [site("taken", "u64", 0n, 1, 5, place), site("total", "u64", 177n, 1, 5, place)];
  const page = await open([...hotness(), ...oneWay], { readSource: () => SOURCE });
  expect(await page.texts(".figures > span")).toEqual([
    "71.4% lines 5/7",
    "50.0% branches 1/2",
    "66.7% functions 2/3",
  ]);
  expect(await page.texts("td.missed")).toEqual(["unused"]);
  expect(await page.texts(".line.partial .code")).toEqual(["  if (n < 2) return n;"]);
  expect(await page.texts(".line.unreached .label")).toEqual(["5", "6"]);
  expect(page.errors).toEqual([]);
});
