import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./scratch.js";

/** Speaks the DevTools protocol over the browser's pipes: JSON messages, each ended by a zero byte. */
function connect(browser, onEvent) {
  const [, , , commands, replies] = browser.stdio;
  const waiting = new Map();
  let [lastId, unread] = [0, ""];
  replies.setEncoding("utf8").on("data", (text) => {
    const messages = (unread + text).split("\0");
    unread = messages.pop();
    for (const message of messages.map((json) => JSON.parse(json)))
      (waiting.get(message.id) ?? onEvent)(message);
  });
  return (method, params = {}, sessionId = undefined) =>
    new Promise((resolve, reject) => {
      waiting.set(++lastId, ({ result, error }) =>
        error ? reject(new Error(error.message)) : resolve(result),
      );
      commands.write(`${JSON.stringify({ id: lastId, method, params, sessionId })}\0`);
    });
}

/** Starts headless Chromium, for the length of one test. */
async function launch() {
  const folder = scratchFolder();
  // Chromium's sandbox does not start as root, which CI containers are.
  const flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"];
  const browser = spawn(
    "chromium",
    [...flags, "--remote-debugging-pipe", `--user-data-dir=${folder}/profile`],
    {
      stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
    },
  );
  await once(browser, "spawn");
  const exited = once(browser, "exit");
  onTestFinished(() => (browser.kill(), exited));

  const listeners = new Map();
  return { send: connect(browser, (event) => listeners.get(event.sessionId)?.(event)), listeners };
}

async function openTab(browser, url) {
  const { send, listeners } = browser;
  // In a window of its own, a page never counts as hidden.
  const { targetId } = await send("Target.createTarget", { url: "about:blank", newWindow: true });
  const { sessionId } = await send("Target.attachToTarget", { targetId, flatten: true });
  const [errors, requests] = [[], []];
  const loaded = new Promise((onLoad) =>
    listeners.set(sessionId, ({ method, params }) => {
      if (method === "Page.loadEventFired" && requests.length > 0) onLoad();
      if (method === "Runtime.exceptionThrown") errors.push(params.exceptionDetails.exception?.description);
      if (method === "Network.requestWillBeSent") requests.push(params.request.url);
    }),
  );
  const call = (method, params) => send(method, params, sessionId);
  for (const domain of ["Page", "Runtime", "Network"]) await call(`${domain}.enable`);
  await call("Page.navigate", { url });
  await loaded;

  /** Runs a function in the page and returns its result. */
  async function evaluate(action, ...args) {
    const expression = `(${action})(...${JSON.stringify(args)})`;
    const reply = await call("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
    if (reply.exceptionDetails) throw new Error(reply.exceptionDetails.exception.description);
    return reply.result.value;
  }

  return {
    errors,
    requests,
    evaluate,
    call,
    openTab: (other) => openTab(browser, other),
    texts: (selector) =>
      evaluate((css) => [...document.querySelectorAll(css)].map((node) => node.textContent), selector),
    click: (selector, text) =>
      evaluate(
        (css, wanted) =>
          [...document.querySelectorAll(css)].find((node) => node.textContent === wanted).click(),
        selector,
        text,
      ),
  };
}

export const openUrl = async (url) => openTab(await launch(), url);

/** Loads `html` from a file. */
export function openPage(html) {
  const file = join(scratchFolder(), "report.html");
  writeFileSync(file, html);
  return openUrl(pathToFileURL(file).href);
}
