export const REPORT_HEADER = "REPORT CSV FLUSH";

/** Each value and map entry of a report, by what it is of. Ids and probe numbers differ between tools. */
function valuesOf(output) {
  const values = new Map();
  for (const line of output.slice(output.indexOf(REPORT_HEADER)).split("\n").slice(2).filter(Boolean)) {
    const split = line.lastIndexOf(", ");
    const row = line.slice(line.indexOf(", "), split).replace(/, \d+_wasm:/, ", wasm:");
    const value = line.slice(split + 2);
    if (value === "empty map") continue;
    // whamm prints the `u32`s of a map as signed.
    const entries = value.includes("->")
      ? value.replace(/-\d+/g, (number) => number >>> 0).split(";")
      : [`->${value}`];
    for (const [key, text] of entries.map((entry) => entry.split("->")))
      values.set(row + key, { true: "1", false: "0" }[text] ?? text);
  }
  return values;
}

/** whamm prints its report ahead of the probes on the last `proc_exit` call, so one of its counts may be one less. */
export function reportsAgree(ours, theirs, mayMissExit) {
  const [one, other] = [ours, theirs].map(valuesOf);
  const differing = [...one.keys()].filter((key) => one.get(key) !== other.get(key));
  if (!ours.includes(REPORT_HEADER) || [...other.keys()].some((key) => !one.has(key))) return false;
  const isOneLess = (key) => BigInt(one.get(key)) - BigInt(other.get(key) ?? 0) === 1n;
  return differing.length === 0 || (mayMissExit && differing.length === 1 && isOneLess(differing[0]));
}
