// The server of `whamm serve`, without a browser: what it sends, and what it refuses.
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { workerWithHook } from "../../src/attach/page/addresses.js";
import { Injection } from "../../src/attach/serve/site.js";
import { ask, project } from "./project.js";

const TAG = '<script src="/whamm/hook.js"></script>';

async function served(space, target) {
  const run = space.start(["serve", "steps.mm", target]);
  const url = await run.shows("stdout", /^http:\/\/127\.0\.0\.1:\d+\//);
  return { run, url, get: (path, options) => ask(url, { path, ...options }) };
}

test("a folder is served with the hook, and nothing else is", async () => {
  const space = project({
    "site/index.html": "<!doctype html><p>é",
    "site/sub/index.html": "sub",
    "site/a b.wasm": "0123456789",
    "site/.env": "secret",
    "site/.git/config": "secret",
    "secret.txt": "secret",
  });
  symlinkSync(space.path("secret.txt"), space.path("site/out.txt"));
  symlinkSync(space.path("site/.env"), space.path("site/env.txt"));
  const { run, url, get } = await served(space, "site");

  expect(await get("/")).toMatchObject({
    text: `<!doctype html>${TAG}<p>é`,
    headers: {
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "credentialless",
    },
  });
  expect((await get("/", { headers: { "sec-fetch-dest": "empty" } })).text).not.toContain(TAG);
  expect((await get("/a%20b.wasm?v=1")).headers["content-type"]).toBe("application/wasm");
  expect(await get("/a%20b.wasm", { headers: { range: "bytes=2-4" } })).toMatchObject({
    status: 206,
    text: "234",
  });
  expect((await get("//sub?x")).headers.location).toBe("/sub/?x");

  const outside = [
    "/../secret.txt",
    "/%2e%2e/secret.txt",
    "/sub/..%2f..%2fsecret.txt",
    "/..%5csecret.txt",
    "/out.txt",
  ];
  for (const path of [...outside, "/.env", "/%2eenv", "/.git/config", "/env.txt", "/%00", "/missing"])
    expect([path, (await get(path)).status]).toEqual([path, 404]);
  expect((await get("/%")).status).toBe(400);
  expect((await get("/", { method: "PUT" })).status).toBe(405);

  const foreign = [
    { host: "example.test" },
    { host: "localhost.example.test" },
    { origin: "http://example.test" },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { "sec-fetch-site": "cross-site", "sec-fetch-dest": "script" },
  ];
  for (const headers of foreign) {
    for (const path of ["/", "/whamm/metrics", "/whamm/reset", "/whamm/message"])
      expect([path, headers, (await get(path, { headers })).status]).toEqual([path, headers, 403]);
  }
  expect((await get("/", { headers: { origin: url.slice(0, -1) } })).status).toBe(200);
  expect((await get("/whamm/reset")).status).toBe(405);

  const post = (path, body, headers) => get(path, { method: "POST", body, headers });
  expect((await post("/whamm/message", "", { "content-length": 2 ** 30 })).status).toBe(413);
  expect((await post("/whamm/worker", "x".repeat(20_000), { "transfer-encoding": "chunked" })).status).toBe(
    413,
  );
  expect((await post("/whamm/reset", "x".repeat(2000))).status).toBe(413);
  expect((await post("/whamm/message", "rubbish")).status).toBe(400);

  const taken = await space.start(["serve", "steps.mm", "site", "--port", new URL(url).port]).ended;
  expect(taken).toMatchObject({ status: 1, stderr: expect.stringContaining("another program does") });
  run.child.kill("SIGINT");
  expect((await run.ended).stderr).toContain("no WebAssembly module was seen");
});

test("in front of a server, every request goes to that one", async () => {
  const seen = [];
  const upstream = createServer(({ url, headers }, response) => {
    seen.push([url, headers.host, headers.origin]);
    if (url === "/moved") return response.writeHead(302, { location: `http://${headers.host}/there` }).end();
    const policy = {
      "content-security-policy": "script-src 'none'",
      "cross-origin-opener-policy": "same-origin",
    };
    response
      .writeHead(200, { "content-type": "text/html", "content-encoding": "gzip", ...policy })
      .end(gzipSync("<p>"));
  });
  await once(upstream.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => upstream.close());
  const host = `127.0.0.1:${upstream.address().port}`;
  const { url, get } = await served(project(), `http://${host}`);

  const page = await get("//elsewhere/", { headers: { origin: url.slice(0, -1) } });
  expect(page).toMatchObject({ text: `${TAG}<p>`, headers: { "cross-origin-opener-policy": "same-origin" } });
  expect(page.headers["content-security-policy"]).toBeUndefined();
  expect(seen).toEqual([["//elsewhere/", host, `http://${host}`]]);
  expect((await get("/moved")).headers.location).toBe(`${url}there`);
  expect((await get(`http://${host}/`)).status).toBe(403);
  const upgrade = { connection: "upgrade", upgrade: "websocket", origin: "http://example.test" };
  expect((await get("/", { headers: upgrade })).status).toBe(403);
  expect(seen).toHaveLength(2);

  await once(upstream.close(), "close");
  expect(await get("/")).toMatchObject({ status: 502, text: expect.stringContaining(host) });
});

test.each([
  ["", ""],
  [
    "\ufeff<!-- <head> -->\n<!DOCTYPE html>\n<html lang='a>b'><head><meta charset=utf-8>",
    "<script>first()</script>",
  ],
  ["<html>", "<header>"],
])("the hook follows %j", (before, after) => {
  const rewrite = new Injection().rewriteFor({ headers: {} }, "text/html");
  expect(String(rewrite(Buffer.from(before + after)))).toBe(before + TAG + after);
});

test("a worker stays strict, and keeps its lines", () => {
  expect(workerWithHook('#!/bin/node\n/* a */ "use strict";\nrun()', false, "")).toBe(
    '"use strict";importScripts("/whamm/hook.js");///bin/node\n/* a */ "use strict";\nrun()',
  );
  expect(workerWithHook("run()", true, "")).toBe('import "/whamm/hook.js";run()');
});
