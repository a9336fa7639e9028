import { expect, test } from "vitest";
import { RandomHost, randomProgram } from "./random-program.js";
import { assemble, HASH, recorderOf, replay, withProbes } from "./recording.js";

const SEEDS = Array.from({ length: Number(process.env.PROPERTY_RUNS ?? 16) }, (_, seed) => seed + 1);

test.each(SEEDS)("random program %i runs as before, and replays with the same instructions", async (seed) => {
  const original = await assemble(randomProgram(seed));
  const probed = await withProbes(HASH, original);
  const [withHash, plain] = [recorderOf(original, probed), recorderOf(original)];
  for (const hostSeed of [1, 2, 3, 4].map((each) => 100 * seed + each)) {
    const [alone, host, plainHost] = [0, 1, 2].map(() => new RandomHost(hostSeed));
    const expected = alone.run(
      new WebAssembly.Instance(new WebAssembly.Module(original), alone.imports).exports,
    );
    const [live, plainLive] = [withHash.start(host.imports), plain.start(plainHost.imports)];
    expect(host.run(live.exports)).toEqual(expected);
    expect(plainHost.run(plainLive.exports)).toEqual(expected);
    expect([...live.refusals, ...plainLive.refusals]).toEqual([]);

    for (const recording of [live.end(), plainLive.end()]) {
      const { notes, report } = replay(recording, probed);
      expect(notes.filter((note) => !note.includes("caught a trap"))).toEqual([]);
      expect(report.rows).toEqual(live.rows());
    }
  }
});
