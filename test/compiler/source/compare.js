// What a probe on each line of a file prints of the variables there, and what the debugger does.
import { debug } from "../../debug/debugging.js";
import { runCommand } from "../../harness.js";

const MOST_STOPS = 400;

/** For each time that a line starts, its variables as one text. */
export async function sightsOfProbe(app, file, line = "*") {
  const script = `var count: u32;
    source:line:${file}:${line} / count < ${MOST_STOPS} / { count++; printf("@%d+%d %v | %v\\n", fid, pc, $$params, $$locals); }`;
  const { out, error } = await runCommand(script, app, {}, { args: ["app"] });
  if (error) throw error;
  return out.match(/@\d+\+\d+ .*/g) ?? [];
}

/** The debugger stops at the places that the probe has named. */
export function sightsOfDebugger(app, seen) {
  const send = debug(app, undefined, { wasi: { args: ["app"] }, output() {} });
  const { session } = send;
  for (const place of new Set(seen.map((sight) => /^@(\S+)/.exec(sight)[1]))) send(`break #${place}`);
  const sights = [];
  for (
    let stop = send("run");
    stop.includes("Breakpoint") && sights.length < MOST_STOPS;
    stop = send("continue")
  ) {
    const { layout, index } = session.machine.frames.at(-1);
    const { variables } = session.names();
    const lines = send("locals").split("\n");
    const list = (wanted) =>
      variables
        .filter(({ isParameter }) => isParameter === wanted)
        .map(({ name }) => lines.find((line) => line.startsWith(`${name} = `)).replace(" = ", "="))
        .join(", ");
    sights.push(`@${layout.code.fid}+${layout.code.pcs[index]} ${list(true)} | ${list(false)}`);
  }
  return sights;
}
