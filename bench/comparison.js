import { median, timesInTurn } from "./rounds.js";
import { stopwatch } from "./stopwatch.js";

/** An action that starts a process gives that one's `seconds`. */
const timed = (action) => async () => {
  const elapsed = stopwatch();
  return (await action())?.seconds ?? elapsed() / 1000;
};

/** For each action, the medians of its seconds, and of their ratio to those of the first one just ahead of it. */
export async function compare(count, actions) {
  const [[first, base], ...others] = Object.entries(actions);
  const [baseTimes, results] = [[], {}];
  for (const [name, action] of others) {
    const rounds = await timesInTurn(count, { base: timed(base), own: timed(action) });
    baseTimes.push(...rounds.map((round) => round.base));
    results[name] = {
      seconds: median(rounds.map(({ own }) => own)),
      ratio: median(rounds.map((round) => round.own / round.base)),
    };
  }
  return { [first]: { seconds: median(baseTimes), ratio: 1 }, ...results };
}

export function show(title, results) {
  console.log(title);
  for (const [name, { seconds, ratio }] of Object.entries(results))
    console.log(`  ${name.padEnd(34)}${seconds.toFixed(3)} s  ${ratio.toFixed(2)}x`);
}
