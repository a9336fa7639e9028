// `whamm serve` in Chromium finds the glue among the scripts that a page loads.
import { expect, test } from "vitest";
import { openUrl } from "../report/consumers/chromium.js";
import { GLUE, MINIFIED } from "../symbols/stripped.js";
import { project } from "./project.js";
import { resultsOf, serve, upstream } from "./serving.js";

const FILES = {
  "index.html": '<!doctype html><script src="scripts/bundle.js"></script>',
  "scripts/bundle.js": `${GLUE.replace(/require\("fs"\).*?\)/, `Uint8Array.of(${[...MINIFIED]})`).replace("module.exports = Module", "results = _step(3)")}`,
};

function answer({ url }, response) {
  const type = url.endsWith(".js") ? "text/javascript" : "text/html";
  response.writeHead(200, { "content-type": type }).end(FILES[url.slice(1)] ?? FILES["index.html"]);
}

test.each(["folder", "server"])("in front of a %s", async (kind) => {
  const space = project(FILES);
  const { url, end } = await serve(space, kind === "folder" ? "." : (await upstream(answer)).url, [
    "-p",
    "profile",
  ]);
  await resultsOf(await openUrl(url)).toBe(4);
  await end();
  expect(JSON.parse(space.read("report.json")).rows[0].value.map(({ key }) => key[0])).toContain("step");
});
