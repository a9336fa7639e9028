import { readFileSync } from "node:fs";
import { test } from "vitest";
import { project } from "../../attach/project.js";
import { PAGE, resultsOf, serve, streamed } from "../../attach/serving.js";
import { openUrl } from "../../report/consumers/chromium.js";

test("probes of the source read and write the module of a page", async () => {
  const space = project({
    "site/index.html": PAGE,
    "site/sum.wasm": readFileSync(new URL("../../symbols/lines/sum-dwarf5.wasm", import.meta.url)),
    "site/main.js": `globalThis.results = Number((await ${streamed('"sum.wasm"')}).instance.exports.sum(3));`,
    "source.mm": "source:func:sum:exit { $return += 100 * $count as u64; }",
  });
  const { url, end } = await serve(space, "site", ["source.mm"]);
  await resultsOf(await openUrl(url)).toBe(301);
  await end();
});
