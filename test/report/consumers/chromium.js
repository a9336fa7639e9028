import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./scratch.js";

// Chromium's sandbox does not start as root, which CI containers are.
export const CHROMIUM = { executablePath: "/usr/bin/chromium", args: ["--no-sandbox", "--disable-gpu"] };

async function openTab(browser, url) {
  // In a window of its own, a page never counts as hidden.
  const tab = await browser.newPage({ type: "window" });
  const errors = [];
  tab.on("pageerror", (error) => errors.push(String(error)));
  const goTo = (address) => tab.goto(address, { timeout: 0 });
  await goTo(url);
  return {
    errors,
    goTo,
    evaluate: (action, ...args) => tab.evaluate(action, ...args),
    openTab: (other) => openTab(browser, other),
    texts: (selector) => tab.$$eval(selector, (nodes) => nodes.map((node) => node.textContent)),
    click: (selector, text) =>
      tab.$$eval(
        selector,
        (nodes, wanted) => nodes.find((node) => node.textContent === wanted).click(),
        text,
      ),
  };
}

/** Starts headless Chromium, for the length of one test. */
export async function openUrl(url) {
  const browser = await puppeteer.launch({ ...CHROMIUM, timeout: 120_000 });
  onTestFinished(() => browser.close());
  return openTab(browser, url);
}

/** Loads `html` from a file. */
export function openPage(html) {
  const file = join(scratchFolder(), "report.html");
  writeFileSync(file, html);
  return openUrl(pathToFileURL(file).href);
}
