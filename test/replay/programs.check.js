// Real programs behind their own glue: each replays with the very instructions that it ran.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { projectWithPackages } from "../attach/packages.js";
import { project } from "../attach/project.js";
import { NODES, ROOT, valuesOf } from "../cli/whamm.js";
import { buildProgram } from "../programs/build.js";
import { openUrl } from "../report/consumers/chromium.js";
import { HASH } from "./recording.js";

const WITH_CALLBACK = `({ Database }) => {
  const db = new Database();
  db.create_function("pad", (n) => { if (n === 13) throw "unlucky"; return "x".repeat(Math.random() * 50); });
  const query = (last) => db.exec("WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < " + last +
    ") SELECT count(*), max(pad(n)), random(), datetime('now') FROM up")[0].values[0][0];
  try { query(20); } catch { return query(12); }
}`;
const RECORDED = ["hash.mm", "--record", "runs", "--report", "live.json"];

/** Gives how the replay of the only recording ended. */
async function expectSameHash(space) {
  const files = readdirSync(space.path("runs"));
  expect(files).toHaveLength(1);
  const ending = await space.start(["run", "hash.mm", `runs/${files[0]}`, "--report", "replay.json"]).ended;
  expect(valuesOf(space.read("live.json")).hash).toBeTruthy();
  expect(space.read("replay.json").match(/"value".*/g)).toEqual(space.read("live.json").match(/"value".*/g));
  return ending;
}

async function expectReplays(app, printed, { node = process.execPath, hash = HASH } = {}) {
  const callback = `require("sql.js")().then(${WITH_CALLBACK}).then(console.log)`;
  const space = projectWithPackages({ "hash.mm": hash, "callback.cjs": callback }, node);
  const live = await space.start(["exec", ...RECORDED, "--", node, app]).ended;
  expect(live).toMatchObject({ status: 0, stdout: expect.stringMatching(printed) });
  expect(await expectSameHash(space)).toMatchObject({ status: 0, stderr: "" });
}

const surroundings = () => readFileSync(buildProgram(join(ROOT, "test/replay/surroundings.c")));

describe.each(NODES)("on Node %i", (_, node) => {
  test("sql.js with a callback", () => expectReplays("callback.cjs", /^12\n/, { node }));

  test("a C program that reads files, the clock and random bytes", async () => {
    const app = surroundings();
    const space = project(
      { "hash.mm": HASH, "app.wasm": app, "data/a.txt": "one two", "data/b.txt": "three" },
      node,
    );
    const words = ["hash.mm", "app.wasm", "--record", "runs/app.wrec", "--report", "live.json"];
    const live = await space.start(["run", ...words, "--dir", "data", "--env", "NAME=value", "--", "word"])
      .ended;
    expect(live).toMatchObject({ status: 12, stdout: expect.stringContaining("word value") });
    space.shell("rm -r data");
    expect(await expectSameHash(space)).toEqual(live);
  });
});

test("resvg", () => expectReplays("resvg.mjs", /^[0-9a-f]{64}\n/));

// A block's instructions run in order, and a probe at each of this module's would take minutes.
test("esbuild-wasm, whose scheduler goes by the clock", () =>
  expectReplays("esbuild.cjs", /twice=/, { hash: HASH.replace("opcode:*:before", "block:start") }));

test("a page in Chromium", async () => {
  const glue = (name) => readFileSync(join(ROOT, "node_modules/sql.js/dist", name));
  const space = project({
    "hash.mm": HASH,
    "site/sql-wasm.js": glue("sql-wasm.js"),
    "site/sql-wasm.wasm": glue("sql-wasm.wasm"),
    "site/index.html": `<!doctype html><script src="sql-wasm.js"></script>
      <script>initSqlJs().then(${WITH_CALLBACK}).then((count) => (globalThis.count = count))</script>`,
  });
  const server = space.start(["serve", ...RECORDED, "site"]);
  const page = await openUrl(await server.shows("stdout", /^http:\S+/));
  await expect.poll(() => page.evaluate(() => globalThis.count), { timeout: 120_000 }).toBe(12);
  server.child.kill("SIGINT");
  expect((await server.ended).stderr).not.toContain("warning");
  expect(await expectSameHash(space)).toMatchObject({ status: 0, stderr: "" });
});

test("heap finds a use after free in a recording", async () => {
  const space = project({
    "app.wasm": surroundings(),
    "data/a.txt": "",
  });
  space.whamm("run app.wasm --record run.wrec --dir data -- late");
  const { status, stderr } = space.whamm("run -p heap run.wrec");
  expect([status, stderr]).toEqual([134, expect.stringMatching(/use after free[^]*surroundings\.c:\d+/)]);
});
