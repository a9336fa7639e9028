import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";

const POLL_MS = 10;

/** Linux tells the most memory that a process has held so far. */
function peakMegabytes(pid) {
  try {
    return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1] / 1024;
  } catch {
    return undefined;
  }
}

/** Runs a command to its end, and gives its time and peak memory. */
export function measureProcess(executable, args, { status: expected = 0 } = {}) {
  return new Promise((resolve, reject) => {
    const began = performance.now();
    const child = spawn(executable, args, { stdio: ["ignore", "ignore", "pipe"] });
    let [errors, megabytes] = ["", NaN];
    const poll = setInterval(() => (megabytes = peakMegabytes(child.pid) ?? megabytes), POLL_MS);
    child.stderr.on("data", (text) => (errors += text));
    child.on("error", reject).on("close", (status) => {
      clearInterval(poll);
      if (status === expected) resolve({ seconds: (performance.now() - began) / 1000, megabytes });
      else reject(new Error(`${[executable, ...args].join(" ")} failed:\n${errors.slice(0, 2000)}`));
    });
  });
}
