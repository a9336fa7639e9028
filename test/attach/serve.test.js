// `whamm serve` on a folder, without a browser: what it sends, and what it refuses.
import { mkdirSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "./project.js";
import { beside, marked, serve } from "./serving.js";

test("a folder is served with the hook, and nothing else is", async () => {
  const store = "node_modules/.pnpm/p@1/node_modules/p";
  const space = project({
    "site/index.html": "<!doctype html><p>é",
    "site/page.xhtml": '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"><body/></html>',
    "site/sub/index.html": "sub",
    "site/a b%.wasm": "0123456789",
    "site/.env": "secret",
    "site/.git/config": "secret",
    "secret.txt": "secret",
    [`${store}/index.js`]: "package",
    [`${store}/.npmrc`]: "secret",
  });
  symlinkSync(space.path("secret.txt"), space.path("site/out.txt"));
  symlinkSync(space.path("site/.env"), space.path("site/env.txt"));
  mkdirSync(space.path("site/node_modules"));
  symlinkSync(space.path(store), space.path("site/node_modules/p"));
  const { origin, get, end } = await serve(space, "site");

  const page = await get("/");
  expect(marked(page.text)).toBe("<!doctype html><hook><p>é");
  expect(page.headers).toMatchObject({
    "content-type": "text/html",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-embedder-policy": "credentialless",
  });
  expect(marked((await get("/page.xhtml")).text)).toContain('xhtml"><hook><body/>');
  expect((await get("/", { headers: { "sec-fetch-dest": "empty" } })).text).toBe("<!doctype html><p>é");
  const module = "/a%20b%25.wasm";
  expect((await get(`${module}?v=1`)).headers["content-type"]).toBe("application/wasm");
  expect(await get(module, { headers: { range: "bytes=2-4" } })).toMatchObject({ status: 206, text: "234" });
  expect(await get(module, { headers: { range: "bytes=20-" } })).toMatchObject({
    status: 416,
    headers: { "content-range": "bytes */10" },
  });
  expect((await get(module, { headers: { connection: "upgrade", upgrade: "h2c" } })).text).toBe("0123456789");
  expect((await get("//sub?x")).headers.location).toBe(`${origin}//sub/?x`);
  expect((await get("/node_modules/p/index.js")).text).toBe("package");

  const outside = [
    "/../secret.txt",
    "/%2e%2e/secret.txt",
    "/sub/..%2f..%2fsecret.txt",
    "/..%5csecret.txt",
    "/out.txt",
  ];
  const hidden = ["/.env", "/%2eenv", "/.git/config", "/env.txt", "/node_modules/p/.npmrc"];
  for (const path of [...outside, ...hidden, "/%00", "/missing"])
    expect([path, (await get(path)).status]).toEqual([path, 404]);
  expect((await get("/%")).status).toBe(400);
  expect(await get("/", { method: "PUT" })).toMatchObject({ status: 405, headers: { allow: "GET, HEAD" } });
  expect((await get("/whamm/reset")).status).toBe(405);

  const routes = page.headers["whamm-hook"];
  const post = (path, body, headers) => get(path, { method: "POST", body, headers });
  expect((await post(`${routes}message`, "", { "content-length": 2 ** 30 })).status).toBe(413);
  expect((await post(`${routes}worker`, "x".repeat(20_000), { "transfer-encoding": "chunked" })).status).toBe(
    413,
  );
  expect((await post("/whamm/reset", "x".repeat(2000))).status).toBe(413);
  expect((await post(`${routes}message`, "rubbish")).status).toBe(400);

  const taken = await space.start(["serve", "steps.mm", "site", "--port", new URL(origin).port]).ended;
  expect(taken).toMatchObject({ status: 1, stderr: expect.stringContaining("another program does") });
  expect((await end()).stderr).toContain("no WebAssembly module was seen");
});

test("only the metrics are served without the token", async () => {
  const { url, origin, cookie, bare, get } = await serve(project({ "site/sub/index.html": "sub" }), "site");
  const { search } = new URL(url);
  const paths = ["/sub/", "/whamm/", "/whamm/state", "/whamm/report.json", "/whamm/reset", "/whamm/hook/"];
  for (const path of [...paths, "/whamm/hook/0/message", `/sub/${search}0`, "/sub/?token="]) {
    for (const method of ["GET", "POST"])
      expect([path, (await bare(path, { method })).status]).toEqual([path, 403]);
  }
  const otherPort = cookie.replace(/-\d+/, "-1");
  expect((await bare("/sub/", { headers: { cookie: otherPort } })).status).toBe(403);
  expect((await bare("/whamm/metrics")).status).toBe(200);

  // A client without cookies, also through a redirect.
  expect(marked(await (await fetch(beside(url, "/sub"))).text())).toBe("<hook>sub");
  // A browser loses the token at once.
  const opened = await bare(`/sub/?a=1&${search.slice(1)}`, { headers: { "sec-fetch-mode": "navigate" } });
  expect(opened.headers).toMatchObject({
    location: `${origin}/sub/?a=1`,
    "set-cookie": [`${cookie}; Path=/; HttpOnly; SameSite=Lax`],
  });

  const foreign = [
    { host: "example.test" },
    { host: "localhost.example.test" },
    { origin: "http://example.test" },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { "sec-fetch-site": "cross-site", "sec-fetch-dest": "script" },
  ];
  for (const headers of foreign) {
    for (const path of ["/sub/", "/whamm/metrics", "/whamm/reset"])
      expect([path, headers, (await get(path, { headers })).status]).toEqual([path, headers, 403]);
  }
  expect((await get("/sub/", { headers: { origin } })).status).toBe(200);
});
