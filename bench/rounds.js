import { writeFileSync } from "node:fs";

const ROUNDS = 9;
/** A variant this slow is measured well enough by fewer rounds. */
const ENOUGH_MS = 1200;
/** The first round also pays for compiling, so it is the only one just where that is lost in the run. */
const ENOUGH_ALONE_MS = 30_000;

/**
 * Runs the variants in turn, several times, and gives each one's best time. Only the first round prints its
 * report; `run(variant, wantsReport)` gives the time up to the report's first line, and the output.
 */
export async function bestTimes(variants, run) {
  const results = variants.map(() => ({ ms: Infinity, spent: 0 }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, variant] of variants.entries()) {
      const result = results[at];
      if (result.spent > ENOUGH_MS) continue;
      const { ms, output } = await run(variant, round === 0);
      result.ms = Math.min(result.ms, ms);
      if (round > 0 || ms > ENOUGH_ALONE_MS) result.spent += ms;
      if (round === 0 && variant.outputFile) writeFileSync(variant.outputFile, output, "latin1");
    }
  }
  return results;
}

/** For each round, what each action gave. The machine's speed drifts, so only figures of one round are to be compared. */
export async function timesInTurn(count, actions) {
  const rounds = [];
  while (rounds.length < count) {
    const round = {};
    for (const [name, action] of Object.entries(actions)) round[name] = await action();
    rounds.push(round);
  }
  return rounds;
}

export const median = (numbers) => numbers.toSorted((left, right) => left - right)[numbers.length >> 1];
