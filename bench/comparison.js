import { stopwatch } from "./stopwatch.js";

/** The best of several interleaved rounds, in seconds. An action that starts a process gives that one's `seconds`. */
export async function bestOf(rounds, actions) {
  const best = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, action] of Object.entries(actions)) {
      const elapsed = stopwatch();
      const seconds = (await action())?.seconds ?? elapsed() / 1000;
      best[name] = Math.min(best[name] ?? Infinity, seconds);
    }
  }
  return best;
}

/** Each time, and its ratio to the first. */
export function show(title, times) {
  const [base] = Object.values(times);
  console.log(title);
  for (const [name, seconds] of Object.entries(times))
    console.log(`  ${name.padEnd(34)}${seconds.toFixed(3)} s  ${(seconds / base).toFixed(2)}x`);
}
