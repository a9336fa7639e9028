// The jobs that a reader does in a report, and in one that is live.
import { expect, onTestFinished, test } from "vitest";
import { listenLive } from "../../../src/attach/live/server.js";
import { compare } from "../../../src/report/diff/comparison.js";
import { DIFF_WRITERS } from "../../../src/report/diff/index.js";
import { parseSavedReport } from "../../../src/report/json.js";
import { EVERY_TYPE, HOSTILE, HOSTILE_ROWS, map, site, variable } from "../samples.js";
import { eventually, inEachBrowser } from "./browsers.js";
import { coverageRows, latencyRows, LONG_NAME, pageOf, profileRows, TRAPPED } from "./reports.js";

/** Each frame's text, and its width in percent. */
const framesOf = ({ tab }) =>
  eventually(() =>
    tab.$$eval(".frame", (frames) =>
      frames.map(
        (each) =>
          `${each.textContent} ${Math.round((100 * each.offsetWidth) / each.offsetParent.offsetWidth)}`,
      ),
    ),
  );
const WHOLE = ["all 100", "main 100", "fib 65", "puts 25", "fib 40", "puts 5", "Vec::drop 10"];

const comparison = () =>
  [
    ...DIFF_WRITERS.html(
      compare(...[1n, 3n].map((scale) => ({ rows: profileRows(scale), modules: [] }))),
      {},
    ),
  ].join("");

async function liveServer(rowsAt) {
  const program = { scale: 1n, runs: [{ program: "fib.wasm" }] };
  const source = { read: async () => ({ rows: rowsAt(program.scale) }), reset: async () => {} };
  const server = await listenLive(0, source, { runs: program.runs });
  onTestFinished(server.close);
  return Object.assign(program, server);
}

/** The text of the file that a button offers. */
async function savedBy(page, button) {
  await page.tab.evaluate(() => {
    URL.createObjectURL = (blob) => ((globalThis.saved = blob), "#");
    HTMLAnchorElement.prototype.click = () => {};
  });
  await page.click("button", button);
  return page.tab.evaluate(() => globalThis.saved.text());
}

inEachBrowser(({ open, visit }) => {
  test("says how the run ended, and leads from the trap to its line", async () => {
    const page = await open(pageOf(profileRows(), { runs: [TRAPPED] }));
    await page.shows(".heading").toEqual(["fib.wasm ✕ Failed, with exit status 134 with profile"]);
    await page
      .shows(".problem")
      .toEqual([
        "Error: the program trapped: unreachable in fib at fib.c:3",
        "Warning: no allocator Hint: name yours",
      ]);
    await page.click(".problem a", "fib.c:3");
    await page.shows(".line[aria-current]").toEqual(["3 450 return fib(n - 1) + fib(n - 2);"]);
  });

  test("zooms, and comes back by Escape, the breadcrumb, a button and Back", async () => {
    const page = await open(pageOf(profileRows()));
    for (const leave of [
      () => page.press("Escape"),
      () => page.click(".breadcrumb li button", "all"),
      () => page.click("button", "Zoom out"),
      () => page.back(),
    ]) {
      await framesOf(page).toEqual(WHOLE);
      await page.click(".frame", "puts");
      await framesOf(page).toEqual(["puts 100", "Vec::drop 40"]);
      await page.shows(".breadcrumb li").toEqual(["all", "main", "puts"]);
      await leave();
    }
    await framesOf(page).toEqual(WHOLE);
  });

  test("works by keyboard, and its address holds the view", async () => {
    const page = await open(pageOf(profileRows()));
    await page.tab.focus(".flame");
    await page.press("ArrowDown", "ArrowDown", "ArrowRight", "ArrowDown");
    await page.shows(".frame-detail").toEqual([`10.0% · 100 ${LONG_NAME}`]);
    await page.press("ArrowUp", "Enter", "/", "V", "e", "c");
    await page.shows(".found").toEqual(["1 function: 10.0% with callees"]);
    const again = await open(pageOf(profileRows()), await page.tab.evaluate(() => location.hash));
    await framesOf(again).toEqual(["puts 100", "● Vec::drop 40"]);
  });

  test("shows a function's callers, callees and lines", async () => {
    const page = await open(pageOf(profileRows()));
    await page.shows(".facts").toEqual(["Self 60.0% 600 Total 65.0% 650 fib.c:1"]);
    expect((await page.texts(".function .count")).slice(0, 4)).toEqual(["", "150 25.0%", "450 75.0%", ""]);
    await page.click(".function td a", "puts");
    await page.shows(".function tbody tr").toEqual(["main 83.3% 250", "fib 16.7% 50", "Vec::drop 33.3% 100"]);
    await page.click(".function td a", "Vec::drop");
    await page.shows(".function h2").toEqual([LONG_NAME]);
  });

  test("turns the graph bottom-up, and gives the work of libraries to their callers", async () => {
    const page = await open(pageOf(profileRows()));
    await page.click("label", "Only my code");
    await framesOf(page).toEqual(["all 100", "main 100", "fib 65", "fib 40"]);
    await page.click("button", "Bottom-up");
    await framesOf(page).toEqual(["all 100", "fib 65", "main 35", "fib 40", "main 25", "main 40"]);
  });

  test("reaches the bottom of a deep stack", async () => {
    const stack = Array.from({ length: 100 }, (_, depth) => `f${depth}`);
    const page = await open(pageOf([variable("deep", "map<stack,u64>", map(stack, 1n))]));
    await page.tab.focus(".flame");
    await page.press(...stack.map(() => "ArrowDown"));
    await page.shows(".frame-detail").toEqual(["100.0% · 1 f99"]);
    expect((await page.texts(".frame")).length).toBeLessThan(40);
  });

  test("has coverage as a tree, and a key for the next miss", async () => {
    const destinations = () => new Map([[5, [3, 2].map((line) => ({ file: "fib.c", line }))]]);
    const page = await open(pageOf(coverageRows(), { destinations }));
    await page.shows("nav a").toEqual(["Coverage", "Tables", "Code"]);
    await page.shows(".coverage td:first-child").toEqual(["Your files", "fib.c", "Other files"]);
    await page.click(".folder", "Other files");
    await page.shows(".coverage td:first-child").toContain("/libc/stdio/puts.c");
    await page.shows(".missed-functions tbody tr").toEqual(["unused fib.c:5"]);
    for (const line of [
      "2 177 ! if (n < 2) return n;",
      "5 0 ✕ int unused(void) {",
      "2 177 ! if (n < 2) return n;",
    ]) {
      await page.press("n");
      await page.shows(".line[aria-current]").toEqual([line]);
    }
    await page.shows(".way").toEqual(["to line 3: never", "stays on this line: 177×"]);
  });

  test("has each export's latency in one row", async () => {
    const page = await open(pageOf(latencyRows()));
    await page
      .shows(".latency tbody td")
      .toEqual(["fib", "102", "2", "≈ 1.5 µs", "≈ 120 µs", "1.5 ms", "3 ms", ""]);
    expect(
      await page.tab.$$eval(".histogram span", (bars) => bars.filter((bar) => bar.offsetHeight).length),
    ).toBe(3);
  });

  test("shows every type, and sorts large integers exactly", async () => {
    const large = variable("m", "map<u32,u64>", map(9, 2n ** 60n, 10, 5n, 100, 2n ** 60n + 1n));
    const all = await open(pageOf(EVERY_TYPE), "#view=tables");
    await all
      .shows("td")
      .toEqual(expect.arrayContaining(["18,446,744,073,709,551,615", "no samples", "[4, 8)"]));
    const page = await open(pageOf([large]));
    await page.shows("td:first-child").toEqual(["100", "9", "10"]);
    await page.click("th button", "value");
    await page.shows("td:first-child").toEqual(["10", "9", "100"]);
    await page.click("th button", "key");
    await page.shows("td:first-child").toEqual(["9", "10", "100"]);
  });

  test("keeps hostile names and source as text", async () => {
    const runs = [
      { program: HOSTILE, probes: [HOSTILE], diagnostics: [{ severity: "error", message: HOSTILE }] },
    ];
    const page = await open(pageOf(HOSTILE_ROWS, { runs, readSource: () => HOSTILE, ownPath: String }));
    for (const view of ["Profile", "Tables", "Coverage", "Code"]) {
      await page.click("nav a", view);
      await page.shows("nav [aria-current]").toEqual([view]);
      for (const part of ["h1", ".problem", "main"])
        expect((await page.texts(part)).join()).toContain('<img src=x onerror="document.title=1">');
      expect(await page.tab.evaluate(() => [document.images.length, document.scripts.length])).toEqual([
        0, 2,
      ]);
    }
  });

  test("draws only a small part of 50,000 sites", async () => {
    const rows = Array.from({ length: 50_000 }, (_, n) =>
      site("count", "u32", n + 1, n >> 7, n & 127, { file: "a.c", line: n + 1 }),
    );
    const page = await open(pageOf(rows, { readSource: () => "step();\n".repeat(rows.length) }));
    await page.tab.type(".pager input", "f301");
    await page.shows(".pager .note").toEqual(["1–20 of 128"]);
    await page.click("td a", "a.c:");
    await page.shows(".line[aria-current]").toEqual(["38656 38,656 step();"]);
    expect(await page.tab.$$eval("*", (all) => all.length)).toBeLessThan(2000);
    await page.back();
    await page.shows(".pager .note").toEqual(["1–20 of 128"]);
  });

  test("marks what has grown between two builds", async () => {
    const page = await open(comparison());
    await page.shows(".figures .value").toEqual(["+40.0%"]);
    await page.click("nav a", "Profile");
    await page.shows(".frame.grown").toEqual(["▲ all", "▲ main", "▲ fib", "▲ puts", "▲ puts"]);
  });

  test("meets WCAG AA in light and dark, and fits a phone", async () => {
    const rows = [...profileRows(), ...coverageRows(), ...latencyRows()];
    const page = await open(pageOf(rows, { runs: [TRAPPED] }), "", 360);
    const views = ["latency", "profile", "profile&search=fib", "coverage", "tables", "code&line=2"];
    for (const view of views) {
      await page.tab.evaluate((hash) => void (location.hash = hash), `view=${view}`);
      for (const scheme of ["light", "dark"]) expect(await page.violations(scheme)).toEqual([]);
      expect(await page.tab.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
    }
    const compared = await open(comparison(), "#view=profile");
    for (const scheme of ["light", "dark"]) expect(await compared.violations(scheme)).toEqual([]);
  });

  test("a live update keeps the zoom, order, focus, selection and scroll position", async () => {
    const program = await liveServer(profileRows);
    const page = await visit(program.url);
    await page.tab.setViewport({ width: 600, height: 400 });
    await page.click(".frame", "puts");
    await page.click("th button", "Total");
    await page.shows(".functions td:first-child").toEqual(["main", "fib", "puts", "Vec::drop"]);
    const place = () =>
      page.tab.evaluate(() => [document.activeElement.textContent, String(getSelection()), scrollY]);
    await page.tab.$$eval(".functions td a", ([, fib, puts]) => {
      puts.focus();
      getSelection().setBaseAndExtent(fib.firstChild, 0, fib.firstChild, 2);
      scrollTo(0, 100);
    });
    expect(await place()).toEqual(["puts", "fi", 100]);
    program.scale = 6n;
    await page.shows(".functions td:first-child").toEqual(["main", "puts", "fib", "Vec::drop"]);
    await framesOf(page).toEqual(["puts 100", "Vec::drop 10"]);
    expect(await place()).toEqual(["puts", "fi", 100]);
  });

  test("a live page draws latency over time, and is saved after the program's end", async () => {
    const program = await liveServer(latencyRows);
    const page = await visit(program.url);
    await page.shows(".chart figcaption").toHaveLength(2);
    await page.click("button", "Pause");
    program.scale = 2n;
    program.runs[0].status = 0;
    await program.close();
    await page.shows(".badge").toEqual(["✓ Ran to its end", expect.stringContaining("has ended")]);
    const { rows, runs } = parseSavedReport(await savedBy(page, "Save as JSON"), "saved");
    expect({ rows, runs }).toEqual({ rows: latencyRows(2n), runs: [{ program: "fib.wasm", status: 0 }] });
    const saved = await open(await savedBy(page, "Save the page"));
    await saved.shows(".latency td:nth-child(2)").toEqual(["204"]);
    await saved.shows(".chart figcaption").toContainEqual(expect.stringContaining("Median ≈ 1.5 µs"));
  });
});
