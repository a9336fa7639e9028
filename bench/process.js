import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";

const POLL_MS = 10;

function readProc(path) {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return undefined;
  }
}

/** Linux tells the most memory that a process has held so far. */
const peakMegabytes = (pid) => /VmHWM:\s*(\d+)/.exec(readProc(`${pid}/status`))?.[1] / 1024;

/** The processor time of all children that have ended, which Linux tells in hundredths of a second. */
function childSeconds() {
  const [user, system] = readProc("self/stat")?.split(") ")[1].split(" ").slice(13) ?? [];
  return (Number(user) + Number(system)) / 100;
}

/** Runs a command to its end, and gives its time by the clock and in the processor, and its peak memory. */
export function measureProcess(executable, args, { status: expected = 0 } = {}) {
  return new Promise((resolve, reject) => {
    const [began, spent] = [performance.now(), childSeconds()];
    const child = spawn(executable, args, { stdio: ["ignore", "ignore", "pipe"] });
    let [errors, megabytes] = ["", NaN];
    const poll = setInterval(() => (megabytes = peakMegabytes(child.pid) || megabytes), POLL_MS);
    child.stderr.on("data", (text) => (errors += text));
    child.on("error", reject).on("close", (status) => {
      clearInterval(poll);
      const [seconds, processorSeconds] = [(performance.now() - began) / 1000, childSeconds() - spent];
      if (status === expected) resolve({ seconds, processorSeconds, megabytes });
      else reject(new Error(`${[executable, ...args].join(" ")} failed:\n${errors.slice(0, 2000)}`));
    });
  });
}
