// The cost of `latency` as the bundlers' plugin ships it: on sql.js and resvg, and for one call of an empty function.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { watchInstances } from "../dist/host/index.js";
import { Instrumenter } from "../dist/plugin/instrumenter.js";
import { toBinary } from "../dist/wasm/input.js";
import { median, timesInTurn } from "./rounds.js";

const require = createRequire(import.meta.url);
const [WARMING_ROUNDS, ROUNDS] = [15, 41];
const EMPTY_CALLS = 50_000;

const watcher = watchInstances();
const instrumenter = new Instrumenter({ probes: ["latency"] });
const repeated = (count, action) => () => {
  for (let done = 0; done < count; done++) action();
};
let copies = 0;

/** Each step of the query sums so many rows. */
const sqlite = (rows, steps) => async (wasmBinary) => {
  const glue = require.resolve("sql.js");
  delete require.cache[glue];
  const database = new (await require(glue)({ wasmBinary })).Database();
  database.run(`CREATE TABLE t AS WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < ${rows})
    SELECT n FROM up`);
  const query = database.prepare("SELECT sum(n * n % 7) FROM t");
  // A statement that has ended starts again.
  return repeated(2 * steps, () => query.step());
};

const resvg = (side, drawings) => async (bytes) => {
  const { initWasm, Resvg } = await import(`${import.meta.resolve("@resvg/resvg-wasm")}?${copies++}`);
  await initWasm(bytes);
  const text = `<svg xmlns="http://www.w3.org/2000/svg" width="${side}" height="${side}"><circle r="${side}"/></svg>`;
  return repeated(drawings, () => {
    const drawing = new Resvg(text);
    const image = drawing.render();
    image.asPng();
    image.free();
    drawing.free();
  });
};

async function empty(bytes) {
  return repeated(EMPTY_CALLS, (await WebAssembly.instantiate(bytes)).instance.exports.nothing);
}

const [SQLITE, RESVG] = ["sql.js/dist/sql-wasm.wasm", "@resvg/resvg-wasm/index_bg.wasm"].map((name) =>
  readFileSync(require.resolve(name)),
);
const WORKLOADS = [
  ["an empty function", await toBinary('(module (func (export "nothing")))', "the module"), empty],
  ["sql.js, 150 rows", SQLITE, sqlite(150, 500)],
  ["sql.js, 2,000 rows", SQLITE, sqlite(2000, 50)],
  ["resvg, 64 pixels wide", RESVG, resvg(64, 30)],
  ["resvg, 512 pixels wide", RESVG, resvg(512, 2)],
];

/** Microseconds of processor time, with a turn of the event loop for the watcher's snapshots. */
const timed = (work) => async () => {
  const start = process.cpuUsage();
  work();
  await setImmediate();
  const { user, system } = process.cpuUsage(start);
  return user + system;
};

for (const [name, bytes, load] of WORKLOADS) {
  const [original, shipped] = [
    await load(bytes),
    await load(await instrumenter.instrument(bytes, "", console.error)),
  ];
  const actions = { original: timed(original), shipped: timed(shipped) };
  await timesInTurn(WARMING_ROUNDS, actions);
  watcher.resetReport();
  const rounds = await timesInTurn(ROUNDS, actions);
  const counts = watcher.readReport().filter((row) => row.name === "calls");
  const calls = counts.reduce((sum, { value }) => sum + Number(value), 0) / ROUNDS;
  const figure = (of, digits) => median(rounds.map(of)).toFixed(digits);
  console.log(
    `${name}: ${figure((round) => round.original / calls, 2)} µs a call,`,
    `${figure((round) => round.shipped / round.original, 3)}×,`,
    `${figure((round) => (1000 * (round.shipped - round.original)) / calls, 0)} ns more`,
  );
}
