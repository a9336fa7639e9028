// The page's sums over a tree, against the same sums over plain stacks.
import fc from "fast-check";
import { expect, test } from "vitest";
import { TreeBuilder } from "../../../src/report/html/call-trees.js";
import { CallTree } from "../../../src/report/html/page/profile/call-tree.js";
import { bottomUp, topDown } from "../../../src/report/html/page/profile/frames.js";

const FUNCTIONS = [1, 2, 3, 4];
const REST = 5;
const anyStacks = fc.array(
  fc.tuple(
    fc.array(fc.constantFrom(...FUNCTIONS), { minLength: 1, maxLength: 7 }),
    fc.integer({ min: 1, max: 99 }),
  ),
);

function treeOf(stacks) {
  const builder = new TreeBuilder();
  for (const [path, weight] of stacks) builder.nodeAt(path).weight += weight;
  return new CallTree(builder.finish(false));
}

const weightOf = (stacks, test) => stacks.reduce((sum, [path, weight]) => sum + (test(path) ? weight : 0), 0);
const hasCall = (path, caller, callee) =>
  path.some((func, at) => func === callee && (path[at - 1] ?? 0) === caller);

function expectFrames(frame, stacks, prefix = []) {
  const weightFrom = (start) => weightOf(stacks, (path) => start.every((func, at) => path[at] === func));
  const expected = [...FUNCTIONS, REST]
    .map((func) => [func, weightFrom([...prefix, func])])
    .filter(([, weight]) => weight);
  expect(
    frame
      .next()
      .map(({ func, weight }) => [func, weight])
      .sort(),
  ).toEqual(expected);
  for (const next of frame.next()) expectFrames(next, stacks, [...prefix, next.func]);
}

function expectSums(tree, stacks) {
  for (const { func, self, total } of tree.functionWeights()) {
    expect(self).toBe(weightOf(stacks, (path) => path.at(-1) === func));
    expect(total).toBe(weightOf(stacks, (path) => path.includes(func)));
    for (const other of [0, ...FUNCTIONS]) {
      const edge = (edges) => edges.find((each) => each.func === other)?.weight ?? 0;
      expect(edge(tree.callersOf(func))).toBe(weightOf(stacks, (path) => hasCall(path, other, func)));
      expect(edge(tree.calleesOf(func))).toBe(weightOf(stacks, (path) => hasCall(path, func, other)));
    }
  }
  expect(tree.functionWeights()).toHaveLength(new Set(stacks.flatMap(([path]) => path)).size);
  expect(tree.weightThrough([false, true, true])).toBe(
    weightOf(stacks, (path) => path.some((func) => func < 3)),
  );
  expectFrames(topDown(tree), stacks);
  expectFrames(
    bottomUp(tree),
    stacks.map(([path, weight]) => [path.toReversed(), weight]),
  );
}

const check = (predicate) => fc.assert(fc.property(anyStacks, predicate), { seed: 1, numRuns: 60 });

test("counts each stack once, however it recurses", () =>
  check((stacks) => expectSums(treeOf(stacks), stacks)));

test("leaves functions out as if the stacks had never had them", () =>
  check((stacks) => {
    const isKept = (func) => func % 2 === 0;
    const kept = stacks.map(([path, weight]) => [path.some(isKept) ? path.filter(isKept) : [REST], weight]);
    expectSums(treeOf(stacks).keeping(isKept, REST), kept);
  }));
