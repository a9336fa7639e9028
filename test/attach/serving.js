// `whamm serve` on a user's project, and servers to stand behind it.
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished } from "vitest";
import { ask } from "./project.js";

export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

/** Another path of a printed address, with its token. */
export const beside = (url, path) => new URL(path + new URL(url).search, url).href;

/** `get` has the cookie, as a browser that has opened the address does. `bare` has no secret. */
export async function serve(space, target, words = ["steps.mm"]) {
  const run = space.start(["serve", ...words, target, "--report", "report.json"]);
  const url = await run.shows("stdout", /^http:\S+(?=\n)/);
  const [cookie] = (await ask(beside(url, "/whamm/"))).headers["set-cookie"][0].split(";");
  const bare = (path, options) => ask(url, { path, ...options });
  const get = (path, options) => bare(path, { ...options, headers: { cookie, ...options?.headers } });
  const end = () => (run.child.kill("SIGINT"), run.ended.then(space.withSteps));
  const notes = async () => JSON.parse((await get("/whamm/state")).text).notes;
  return { run, url, origin: new URL(url).origin, cookie, bare, get, end, notes };
}

export async function upstream(handler) {
  const server = createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { server, host, url: `http://${host}` };
}

/** Shows the hook's tag as `<hook>`. */
export const marked = (html) =>
  String(html).replace(/<script src="[^"]*\/whamm\/hook\/[^>]*><\/script>/g, "<hook>");

export const IMPORTS = "{ host: { call() {} } }";
export const streamed = (url) => `WebAssembly.instantiateStreaming(fetch(${url}), ${IMPORTS})`;
export const working = (url, steps) =>
  `${streamed(url)}.then(({ instance }) => instance.exports.work(${steps}))`;
/** Gives a worker's first answer, and ends it at once, as libraries do. */
export const ANSWER = `const answer = (worker, message) => new Promise((resolve, reject) => {
  worker.onmessage = ({ data }) => (worker.terminate(), resolve(data));
  worker.onerror = ({ message }) => reject(new Error(message));
  worker.postMessage(message);
});`;
export const PAGE = `<!doctype html><script type="module" src="main.js"></script>`;

export const resultsOf = (page) => eventually(() => page.evaluate(() => globalThis.results));
