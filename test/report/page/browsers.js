// Drives pages in Debian's chromium and firefox-esr.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";
import { CHROMIUM } from "../consumers/chromium.js";
import { scratchFolder } from "../consumers/scratch.js";

const BROWSERS = {
  Chromium: CHROMIUM,
  Firefox: { browser: "firefox", executablePath: "/usr/bin/firefox-esr" },
};
const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

async function openTab(browser, url, width = 1280) {
  const tab = await browser.newPage();
  const errors = [];
  tab.on("pageerror", ({ message }) => errors.push(message));
  onTestFinished(async () => (await tab.close(), expect(errors).toEqual([])));
  await tab.setViewport({ width, height: 900 });
  await tab.goto(url);

  const texts = (selector) =>
    tab.$$eval(selector, (nodes) => nodes.map((node) => node.innerText.replace(/\s+/g, " ").trim()));
  return {
    tab,
    texts,
    shows: (selector) => eventually(() => texts(selector)),
    /** With the mouse, on the first element whose text starts so. */
    async click(selector, text) {
      const find = (css, wanted) =>
        [...document.querySelectorAll(css)].find((node) => node.textContent.trim().startsWith(wanted));
      await (await tab.waitForFunction(find, {}, selector, text)).click();
    },
    async press(...keys) {
      for (const key of keys) await tab.keyboard.press(key);
    },
    back: () => tab.evaluate(() => history.back()),
    /** What axe-core finds against WCAG's levels A and AA. */
    async violations(scheme) {
      await tab.evaluate(`globalThis.axe || (() => { ${AXE} })(); undefined`);
      return tab.evaluate(async (colorScheme) => {
        document.documentElement.style.colorScheme = colorScheme;
        const { violations } = await globalThis.axe.run({
          runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
        });
        return violations.flatMap(({ id, nodes }) =>
          nodes.map((node) => `${id} ${node.html} ${node.failureSummary}`),
        );
      }, scheme);
    },
  };
}

/** Calls `define` for each browser, with the functions that open an address, or the text of a page, in it. */
export function inEachBrowser(define) {
  describe.each(Object.keys(BROWSERS))("in %s", (name) => {
    let browser;
    beforeAll(async () => void (browser = await puppeteer.launch({ ...BROWSERS[name], timeout: 120_000 })));
    afterAll(() => browser?.close());
    const visit = (url, width) => openTab(browser, url, width);
    function open(html, address = "", width) {
      const file = join(scratchFolder(), "report.html");
      writeFileSync(file, html);
      return visit(pathToFileURL(file).href + address, width);
    }
    define({ visit, open });
  });
}
