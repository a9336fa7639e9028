import fc from "fast-check";
import { expect, test } from "vitest";
import { foldLightStacks } from "../../src/host/light-stacks.js";
import { readReport } from "../../src/host/index.js";
import { instrument } from "../../src/index.js";

test("folding keeps each function's own weight, under one of its true callers, within the limit", () => {
  const trees = fc.array(fc.tuple(fc.nat(), fc.bigInt(0n, 1000n)), {
    minLength: 1,
    maxLength: 60,
    size: "max",
  });
  const property = fc.property(trees, fc.nat(400), (nodes, kept) => {
    const parentOf = (frame) => 16 * (nodes[frame / 16 - 1][0] % (frame / 16));
    const pathOf = (frame) => (frame === 0 ? [0] : [frame, ...pathOf(parentOf(frame))]);
    const fidOf = (frame) => nodes[frame / 16 - 1][0] % 5;
    const weightOf = (stacks, fid, top) =>
      stacks
        .filter((stack) => (stack.fid ?? fidOf(stack.frame)) === fid && pathOf(stack.frame).includes(top))
        .reduce((sum, { weight }) => sum + weight, 0n);
    const stacks = nodes.map(([, weight], at) => ({ frame: 16 * (at + 1), weight }));
    const map = {
      forEach: (visit) => stacks.forEach(({ frame, weight }) => visit(frame, weight)),
      parentOf,
      fidOf,
      depthOf: (frame) => pathOf(frame).length - 1,
    };
    const folded = foldLightStacks(map, { tolerated: 0, kept });
    for (const fid of [0, 1, 2, 3, 4]) {
      expect(weightOf(folded, fid, 0)).toBe(weightOf(stacks, fid, 0));
      for (const { frame } of folded)
        expect(weightOf(folded, fid, frame)).toBeLessThanOrEqual(weightOf(stacks, fid, frame));
    }
    // Only what lies at the root stays whatever it weighs.
    const frames = folded
      .filter(({ frame, fid }) => map.depthOf(frame) > (fid === undefined ? 1 : 0))
      .reduce((sum, { frame, fid }) => sum + map.depthOf(frame) + (fid === undefined ? 0 : 2), 0);
    expect(frames).toBeLessThanOrEqual(kept);
    expect(foldLightStacks(map)).toEqual(stacks);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a recursion 5,000 deep is reported with its sum, and hides no shallow call", async () => {
  const { wasm } = await instrument({
    app: `(module (func $aside)
      (func $down (param i32) (if (local.get 0) (then (call $down (i32.sub (local.get 0) (i32.const 1))))))
      (func $main (export "main") (call $down (i32.const 5000)) (call $aside) (call $aside) (call $aside) (call $aside)
        (call $aside) (call $aside) (call $aside) (call $aside) (call $aside) (call $aside)))`,
    report: false,
    script: "report var calls: map<stack, u64>; wasm:func:entry { calls[stack]++; }",
  });
  const { instance } = await WebAssembly.instantiate(wasm);
  instance.exports.main();
  const stacks = [...readReport(instance)[0].value];
  expect(stacks.reduce((sum, [, count]) => sum + count, 0n)).toBe(5012n);
  expect(stacks).toContainEqual([["main", "aside"], 10n]);
  const light = stacks.filter(([frames]) => frames.includes("(lighter calls)"));
  expect(new Set(light.map(([frames]) => frames.slice(-2).join()))).toEqual(
    new Set(["(lighter calls),down"]),
  );
});
