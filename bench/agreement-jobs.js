// Real packages at work through their own glue: node bench/agreement-jobs.js NAME ROUNDS
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const require = createRequire(import.meta.url);

const SQL = `
  CREATE TABLE sales AS WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 20000)
    SELECT n, n * 7919 % 1000 AS shop, 'item ' || (n * n % 5003) AS item, n % 97 * 1.5 AS price FROM up;
  CREATE INDEX by_shop ON sales(shop);
  SELECT item, count(*), avg(price) FROM sales GROUP BY item ORDER BY 3 DESC LIMIT 5;
  SELECT count(*) FROM sales a JOIN sales b ON a.shop = b.shop WHERE a.n < 3000 AND b.item LIKE '%12%';
  UPDATE sales SET price = price + 1 WHERE n % 3 = 0;
  DROP TABLE sales;`;

const shape = (n) => `
  <circle cx="${(n * 97) % 800}" cy="${(n * 61) % 600}" r="${20 + (n % 60)}" fill="url(#g)" stroke="black" opacity=".8"/>
  <path d="M${(n * 31) % 800} 0 Q${(n * 53) % 800} 300 ${(n * 17) % 800} 600" fill="none" stroke="green" stroke-width="3"/>`;
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="800" height="600">
  <linearGradient id="g"><stop stop-color="red"/><stop offset="1" stop-color="blue"/></linearGradient>
  <filter id="b"><feGaussianBlur stdDeviation="4"/></filter>
  ${Array.from({ length: 100 }, (_, n) => shape(n)).join("")}
  <rect x="100" y="100" width="300" height="200" fill="orange" filter="url(#b)"/></svg>`;

const JAVASCRIPT = `{
  const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2));
  const items = Array.from({ length: 10000 }, (_, n) => ({ name: "item " + ((n * n) % 5003), price: n % 97 }));
  const sums = new Map();
  for (const { name, price } of items.sort((a, b) => a.price - b.price)) sums.set(name, (sums.get(name) ?? 0) + price);
  fib(24) + JSON.parse(JSON.stringify(items)).filter(({ name }) => /12/.test(name)).length;
}`;

const LUA = `
  local function fib(n) return n < 2 and n or fib(n - 1) + fib(n - 2) end
  local items, sums = {}, {}
  for n = 1, 10000 do items[n] = { name = "item " .. n * n % 5003, price = n % 97 } end
  table.sort(items, function(a, b) return a.price < b.price end)
  for _, item in ipairs(items) do sums[item.name] = (sums[item.name] or 0) + item.price end
  return fib(24)`;

/** `start` gives one round of the work. */
export const JOBS = {
  "sql.js": {
    module: "sql.js/dist/sql-wasm.wasm",
    async start() {
      const database = new (await require("sql.js")()).Database();
      return () => database.exec(SQL);
    },
  },
  resvg: {
    module: "@resvg/resvg-wasm/index_bg.wasm",
    async start() {
      const { initWasm, Resvg } = require("@resvg/resvg-wasm");
      await initWasm(readFileSync(pathOf(this)));
      return () => new Resvg(SVG).render().asPng();
    },
  },
  QuickJS: {
    module: "@jitl/quickjs-wasmfile-release-sync/wasm",
    async start() {
      const engine = await require("quickjs-emscripten").getQuickJS();
      return () => engine.evalCode(JAVASCRIPT);
    },
  },
  Lua: {
    module: "wasmoon/dist/glue.wasm",
    async start() {
      const engine = await new (require("wasmoon").LuaFactory)().createEngine();
      return () => engine.doStringSync(LUA);
    },
  },
};

export const pathOf = (job) => require.resolve(job.module);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [name, rounds] = process.argv.slice(2);
  const round = await JOBS[name].start();
  for (let count = 0; count < Number(rounds); count++) round();
}
