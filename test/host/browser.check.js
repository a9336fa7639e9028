// Needs Debian's chromium.
import { expect, test } from "vitest";
import { instrument } from "../../src/index.js";
import { lowerMemories } from "../../src/wasm/single-memory.js";
import { openPage } from "../report/consumers/chromium.js";
import { bundleHost } from "./bundle.js";
import { APP, SCRIPT } from "./samples.js";

async function inPage(main, sides) {
  const { hostFunction, instantiate, readReport, resetReport } = globalThis.whamm;
  const [seen, printed] = [[], []];
  const allow = hostFunction({ params: ["u32", "str"], result: "bool" }, (address, by, memory) => {
    seen.push(`${by} ${memory.cstr(16)}`);
    return address < 100;
  });
  const app = await instantiate(Uint8Array.from(main), {
    libraries: { audit: { allow } },
    sides: (name) => Uint8Array.from(sides[name]),
    print: (text) => printed.push(text),
  });
  const refused = () => [...readReport(app)[0].value].join(" ");
  app.exports.store(4, 7);
  app.exports.store(400, 8);
  const before = refused();
  resetReport(app);
  return { seen, printed, before, after: refused() };
}

test.each([
  ["several memories", (wasm) => ({ main: wasm, sides: [] })],
  ["side modules", (wasm) => lowerMemories(wasm, 1)],
])("Chromium links, prints, reads and resets, with %s", async (_, lower) => {
  const { main, sides } = lower((await instrument({ app: APP, script: SCRIPT })).wasm);
  const page = await openPage(`<meta charset="utf-8"><script>${(await bundleHost()).script}</script>`);
  const sideBytes = Object.fromEntries(sides.map(({ name, bytes }) => [name, [...bytes]]));
  expect(await page.evaluate(inPage, [...main], sideBytes)).toEqual({
    seen: ["store héllo", "store héllo"],
    printed: ["store 7 in store\n", "store 8 in store\n"],
    before: "400,1",
    after: "",
  });
  expect(page.errors).toEqual([]);
});
