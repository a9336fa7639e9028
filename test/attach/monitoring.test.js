// What monitoring systems get from `--listen`. Every request goes to 127.0.0.1, whatever the server is bound to.
import { gunzipSync } from "node:zlib";
import { Profile } from "pprof-format";
import { expect, onTestFinished, test } from "vitest";
import { parseAddress } from "../../src/attach/http/address.js";
import { listenLive } from "../../src/attach/live/server.js";
import { ask } from "./project.js";

/** `rows` is called for each reading. */
async function listen(address, rows) {
  const calls = { resets: 0 };
  const server = await listenLive(address, {
    read: async () => ({ rows: rows() }),
    reset: async () => calls.resets++,
  });
  onTestFinished(server.close);
  const local = `http://127.0.0.1:${new URL(server.url).port}`;
  const samples = async (query = "") => (await ask(`${local}/metrics${query}`)).text.match(/^whamm.*/gm);
  return { url: server.url, local, calls, samples };
}

const stacks = (count) => ({
  name: "work",
  type: "map<stack,u64>",
  counter: true,
  value: new Map([[["main"], count]]),
});
const byKey = (entries) => ({ name: "seen", type: "map<u32,u64>", counter: true, value: new Map(entries) });
const total = (samples) => samples.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);

test.each([
  [9464, "127.0.0.1"],
  ["LocalHost:9464", "127.0.0.1"],
  ["0.0.0.0:9464", "0.0.0.0"],
  ["[::]:9464", "::"],
])("%s is an address", (text, host) => expect(parseAddress(text)).toEqual({ host, port: 9464 }));

test.each([":9464", "::1:9464", "[x]:1", "0.0.0.0", "65536", "http://localhost:1", ""])(
  "`%s` is none",
  (text) => {
    expect(() => parseAddress(text)).toThrow("--listen takes a port or HOST:PORT");
  },
);

test("beyond loopback there are only the metrics and the profile, under any name", async () => {
  const { url, local, calls } = await listen("0.0.0.0:0", () => [stacks(5n)]);
  expect(url).toMatch(/^http:\/\/0\.0\.0\.0:\d+\/metrics$/);
  const headers = { host: "service.example:9464" };
  expect((await ask(`${local}/metrics`, { headers })).text).toContain("# TYPE whamm_work counter\n");
  expect((await ask(`${local}/profile`, { headers })).status).toBe(200);
  for (const path of [
    "/",
    "/state",
    "/report.html",
    "/report.json",
    "/reset",
    "/ending",
    "/metrics/../reset",
  ])
    for (const method of ["GET", "POST"])
      expect([path, (await ask(local, { path, method })).status]).toEqual([path, 404]);
  expect(calls.resets).toBe(0);
});

test("on loopback, the profile needs no token, and says so if there is none", async () => {
  const { url, local } = await listen("127.0.0.1:0", () => []);
  expect((await ask(url)).status).toBe(200);
  expect(await ask(`${local}/profile`)).toMatchObject({
    status: 404,
    text: expect.stringContaining("-p profile"),
  });
  expect((await ask(`${local}/profile?seconds=-1`)).status).toBe(400);
});

test("with `seconds`, the profile has what was gained meanwhile", async () => {
  let count = 0n;
  const { local } = await listen(0, () => [stacks((count += 7n))]);
  const weight = async (query) => {
    const bytes = await (await fetch(`${local}/profile${query}`)).arrayBuffer();
    return Number(Profile.decode(gunzipSync(bytes)).sample[0].value[0]);
  };
  expect([await weight(""), await weight(""), await weight("?seconds=0")]).toEqual([7, 14, 7]);
});

test("series are few and stay the same, and their sum is whole", async () => {
  let entries = Array.from({ length: 500 }, (_, key) => [key, BigInt(key)]);
  const { samples } = await listen(0, () => [byKey(entries)]);
  const first = await samples();
  expect([first.length, total(first), first[0]]).toEqual([101, 124_750, 'whamm_seen{key="499"} 499']);
  expect(await samples("?series=all")).toHaveLength(500);

  entries = [[9999, 5n]];
  const later = await samples();
  expect(later.map((line) => line.split(" ")[0])).toEqual(first.map((line) => line.split(" ")[0]));
  expect([total(later), later.at(-1)]).toEqual([5, 'whamm_seen{otel_metric_overflow="true"} 5']);
});

test("a text that keeps changing stops making series", async () => {
  let count = 0;
  const { samples } = await listen(0, () => [{ name: "last", type: "str", value: `${count++}` }]);
  for (let n = 0; n < 100; n++) expect(await samples()).toEqual([`whamm_last{value="${n}"} 1`]);
  expect(await samples()).toBeNull();
});

test("a site's histogram has all its series ahead of its first sample", async () => {
  let row = { name: "sizes", type: "hist", fid: 0, pc: 1, value: new Map(), sum: 0n };
  const { samples } = await listen(0, () => [row]);
  const before = await samples();
  row = { ...row, value: new Map([[1024n, 2n]]), sum: 3000n };
  const after = await samples();
  expect(after.map((line) => line.split(" ")[0])).toEqual(before.map((line) => line.split(" ")[0]));
  expect(after.slice(-2).map((line) => line.replace(/\{.*\}/, ""))).toEqual([
    "whamm_sizes_sum 3000",
    "whamm_sizes_count 2",
  ]);
});
