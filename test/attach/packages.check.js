// `whamm exec` on real packages, behind their own glue.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NODES, ROOT } from "../cli/whamm.js";
import { projectWithPackages } from "./packages.js";

const REFERENCE = join(ROOT, "../shared/checks/lib/reference.mjs");
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function packages(node, files) {
  const { shell, start, read } = projectWithPackages(files, node);
  return {
    plain: (line) => shell(`NODE_NO_WARNINGS=1 "$NODE" ${line}`),
    /** Gives how the program ended, and the instructions of each module. */
    async counted(line, ...options) {
      const words = ["exec", "-p", "icount", "--report", "report.json", ...options];
      const ending = await start([...words, "--", node, ...line.split(" ")], {
        env: { NODE_NO_WARNINGS: "1" },
      }).ended;
      const stderr = ending.stderr.replace(/^instrumenting .*\n/gm, "");
      const counts = JSON.parse(read("report.json")).rows.map(({ value }) => Number(value));
      return { ending: { ...ending, stderr }, counts };
    },
    reference(line) {
      const { status } = shell(`REFERENCE="${REFERENCE}" "$NODE" --require ./reference-hook.cjs ${line}`);
      expect(status).toBe(0);
      return Number(read("reference.txt"));
    },
  };
}

describe.each(NODES)("on Node %i", (_, node) => {
  test.each([
    ["sql.js", "sqlite.cjs", 1],
    ["@resvg/resvg-wasm", "resvg.mjs", 1],
    ["hash-wasm, whose modules are inlined,", "hashes.cjs", 3],
  ])("%s gives the same results, and its instructions are counted exactly", async (_, app, modules) => {
    const { plain, counted, reference } = packages(node);
    const { ending, counts } = await counted(app);
    expect(ending).toEqual({ ...plain(app), status: 0 });
    expect(counts).toHaveLength(modules);
    expect(sum(counts)).toBe(reference(app));
  });

  test("the threads of bcrypt add up to the work of one", async () => {
    const { plain, counted, reference } = packages(node);
    const { ending, counts } = await counted("bcrypt.cjs");
    expect(ending).toEqual({ ...plain("bcrypt.cjs"), status: 0 });
    // Only the starting of threads, and their locks, come on top.
    expect(counts[0] / reference("bcrypt.cjs --one-thread")).toBeCloseTo(1, 2);
  });

  test.each(["forks", "threads", "vmThreads"])("a Vitest suite is counted exactly with %s", async (pool) => {
    const { counted, reference } = packages(node, {
      "alone.cjs": `const { md5, sha1 } = require("hash-wasm"); md5("abc"); sha1("abc");`,
    });
    const { ending, counts } = await counted(`node_modules/vitest/vitest.mjs run --pool ${pool}`);
    expect(ending).toMatchObject({ status: 0, stdout: expect.stringMatching(/2 passed/), stderr: "" });
    // The runner has modules of its own, which parse the test files.
    const pairs = counts.flatMap((count, at) => counts.slice(0, at).map((other) => count + other));
    expect(pairs).toContain(reference("alone.cjs"));
  });
});

test("esbuild-wasm is reached in its child process", async () => {
  const { plain, counted } = packages(process.execPath);
  const { ending, counts } = await counted("esbuild.cjs");
  expect(ending).toEqual({ ...plain("esbuild.cjs"), status: 0 });
  // Go's scheduler goes by the clock, so no two runs agree.
  expect(counts).toHaveLength(1);
  expect(counts[0]).toBeGreaterThan(1e7);
});

test("the tutorial leads to a flame graph with the shares that it tells of", async () => {
  const page = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");
  const [, app, command, printed] = /```js\n([^]*?)```[^]*?```sh\n(.*)[^]*?prints (\d+)/.exec(page);
  const { shell, read } = projectWithPackages({ "app.cjs": app });
  expect(shell(command)).toMatchObject({ status: 0, stdout: `${printed}\n` });
  expect(read("profile.html")).toContain("sqlite3_step");

  const stacks = shell(command.replace("profile.html", "- --format folded")).stdout.match(/^\S+ \d+$/gm);
  const under = (name) =>
    sum(stacks.filter((line) => line.startsWith(name)).map((line) => Number(line.split(" ")[1])));
  expect(under("sqlite3_step") / under("")).toBeGreaterThan(0.5);
  expect(under("sqlite3_prepare_v2") / under("")).toBeCloseTo(1 / 3, 1);
});
