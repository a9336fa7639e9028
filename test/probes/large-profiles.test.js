// `profile` on programs with more stacks than it can keep.
import { expect, test } from "vitest";
import { renderReport } from "../../src/index.js";
import { load } from "../harness.js";

/** `$left` and `$right` call both of them, so each of the 2^(depth + 1) calls has a stack of its own. */
const branching = (name) => `(func $${name} (param i32)
  (if (local.get 0) (then
    (call $left (i32.sub (local.get 0) (i32.const 1)))
    (call $right (i32.sub (local.get 0) (i32.const 1))))))`;
const TREE = `(module ${branching("left")} ${branching("right")} (func $leaf (drop (i32.const 0)))
  (func $down (param i32)
    (if (local.get 0) (then (call $down (i32.sub (local.get 0) (i32.const 1)))) (else (call $leaf))))
  (func $tree (export "tree") (param i32) (call $left (local.get 0)))
  (func $deep (export "deep") (param i32) (call $down (local.get 0))))`;

const BY_FUNCTION = `report var own: map<str, u64>; wasm:run:segment / instr_work > 0 / { own[fname] += instr_work as u64; }`;

function ownWork(profile) {
  const own = new Map();
  for (const [frames, weight] of profile) own.set(frames.at(-1), (own.get(frames.at(-1)) ?? 0n) + weight);
  return own;
}

async function profileOf(app, drive, script = BY_FUNCTION) {
  const run = await load(script, app, { probes: ["profile"] });
  drive(run.exports);
  const rows = Object.fromEntries(run.rows().map(({ name, value }) => [name, value]));
  expect(ownWork(rows.instructions)).toEqual(rows.own);
  return [...rows.instructions.keys()].map((frames) => frames.join(";"));
}

test("a recursion of few stacks stays whole", async () => {
  expect(await profileOf(TREE, ({ deep }) => deep(2))).toContain("deep;down;down;down;leaf");
});

test("once the stacks are many, new recursion is folded, and each function keeps its own work", async () => {
  const stacks = await profileOf(TREE, ({ deep, tree }) => [deep(4600), tree(10)]);
  expect(stacks.filter((stack) => stack.startsWith("tree"))).toEqual([
    "tree",
    "tree;left",
    "tree;left;(recursion);left",
    "tree;left;(recursion);left;right",
    "tree;left;(recursion);left;right;(recursion);right",
    "tree;left;right",
    "tree;left;right;(recursion);right",
  ]);
});

test("the table says when its totals are lower bounds", async () => {
  const { exports, rows } = await load(undefined, TREE, { probes: ["profile"] });
  const tableAfter = (depth) => {
    exports.deep(depth);
    return renderReport(rows(), [], { format: "table" });
  };
  expect(tableAfter(10)).not.toContain("lower bound");
  expect(tableAfter(4600)).toContain("self is exact, and total is a lower bound");
});

test("nothing is folded for a script that uses `stack`", async () => {
  const script = `${BY_FUNCTION} var last: stack; wasm:func:entry { last = stack; }`;
  const stacks = await profileOf(TREE, ({ deep, tree }) => [deep(4600), tree(3)], script);
  expect(stacks).toContain("tree;left;left;right;left");
  expect(stacks.join()).not.toContain("(recursion)");
});

test("stacks that are too many even without recursion lose their callers, but no work", async () => {
  const LEVELS = 21;
  const level = (at) =>
    ["a", "b"].map((name) => {
      const calls = at < LEVELS ? `(call $a${at + 1}) (call $b${at + 1})` : "";
      return `(func $${name}${at} (drop (i32.const 0)) ${calls})`;
    });
  const functions = Array.from({ length: LEVELS + 1 }, (_, at) => level(at)).flat();
  const app = `(module ${functions.join(" ")} (export "run" (func $a0)))`;
  expect(await profileOf(app, ({ run }) => run())).toContain(`(other callers);a${LEVELS}`);
});
