// `whamm serve` in front of a server, without a browser.
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { project } from "./project.js";
import { beside, marked, serve, upstream } from "./serving.js";

const HTML = { "content-type": "text/html" };
/** A frame with one block that is stored as it is: `<p>`. */
const ZSTD = Buffer.from("28b52ffd20031900003c703e", "hex");

test("every request goes to the server behind, without our secrets", async () => {
  const seen = [];
  const behind = await upstream(async (request, response) => {
    const { url, headers } = request;
    seen.push({ url, ...headers, body: await text(request) });
    response.writeHead(200, { ...HTML, "set-cookie": ["a=1", "b=2"] }).end("<p>");
  });
  new WebSocketServer({ server: behind.server }).on("connection", (socket, { url, headers }) =>
    socket.send(JSON.stringify([url, headers.cookie, headers.origin])),
  );
  const { url, origin, cookie, get, bare } = await serve(project(), behind.url);

  const headers = { origin, referer: url, cookie: `own=1; ${cookie}; whamm-1=other` };
  const page = await bare(`//elsewhere/?token=own&${new URL(url).search.slice(1)}`, { headers });
  expect(marked(page.text)).toBe("<hook><p>");
  expect(page.headers["set-cookie"]).toEqual([expect.stringContaining(cookie), "a=1", "b=2"]);
  expect(seen.pop()).toMatchObject({
    url: "//elsewhere/?token=own",
    host: behind.host,
    origin: behind.url,
    referer: `${behind.url}/`,
    cookie: "own=1",
  });
  const chunked = { "transfer-encoding": "chunked", connection: "upgrade", upgrade: "h2c" };
  expect((await get("/", { method: "DELETE", body: "this", headers: chunked })).status).toBe(200);
  expect(seen.pop()).toMatchObject({ body: "this" });

  const connect = (headers) => new WebSocket(`${origin}/hot`, { headers });
  const socket = connect({ cookie, origin });
  expect(JSON.parse(await once(socket, "message").then(([data]) => data))).toEqual([
    "/hot",
    null,
    behind.url,
  ]);
  socket.terminate();
  for (const refused of [{ origin }, { cookie, origin: "http://example.test" }])
    await expect(once(connect(refused), "open")).rejects.toThrow("403");
  expect((await get(`${behind.url}/`)).status).toBe(403);
  expect((await bare("/")).status).toBe(403);
  expect(seen).toEqual([]);

  behind.server.close().closeAllConnections();
  expect(await get("/")).toMatchObject({ status: 502, text: expect.stringContaining(behind.host) });
});

test("answers come through in every form", async () => {
  let finish;
  const encoded = (encoding, body) => (response) =>
    response.writeHead(200, { ...HTML, "content-encoding": encoding }).end(body);
  const answers = {
    "/gzip": encoded("gzip", gzipSync("<p>")),
    "/br": encoded("br", brotliCompressSync("<p>")),
    "/zstd": encoded("zstd", ZSTD),
    "/unknown": encoded("unknown", "???"),
    "/trailer"(response) {
      response.writeHead(200, { ...HTML, trailer: "server-timing" }).write("<p>");
      response.addTrailers({ "server-timing": "all" });
      response.end();
    },
    "/stream"(response) {
      response.writeHead(200, HTML).write("<p>first");
      finish = () => response.end("last");
    },
    "/policy": (response) =>
      response
        .writeHead(200, { ...HTML, "content-security-policy": ["img-src 'none'", "script-src 'self'"] })
        .end(),
  };
  const behind = await upstream(({ url, headers }, response) =>
    answers[url]
      ? answers[url](response)
      : response.writeHead(302, { ...HTML, location: headers.to, "content-encoding": "gzip" }).end(),
  );
  const { url, origin, get, notes } = await serve(project(), behind.url);

  for (const path of ["/gzip", "/br", "/zstd", "/trailer"])
    expect([path, marked((await get(path)).text)]).toEqual([path, "<hook><p>"]);
  expect((await get("/unknown")).text).toBe("???");
  expect((await notes())[0]).toContain("compressed in an unknown way");
  expect((await get("/policy")).headers["content-security-policy"]).toMatch(
    /^img-src 'none', script-src 'self'; /,
  );

  for (const [to, location] of [
    [`${behind.url}/there?a#b`, `${origin}/there?a#b`],
    [behind.url, `${origin}/`],
    [`//${behind.host}/there`, `${origin}/there`],
    [`${behind.url}//example.test`, `${origin}//example.test`],
    ["http://example.test/", "http://example.test/"],
  ])
    expect(await get("/moved", { headers: { to } })).toMatchObject({ status: 302, headers: { location } });

  let received = "";
  for await (const chunk of (await fetch(beside(url, "/stream"))).body) {
    received += Buffer.from(chunk);
    if (received.endsWith("first")) finish();
  }
  expect(marked(received)).toBe("<hook><p>firstlast");
});
