import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { scratchFolder } from "../report/consumers/scratch.js";

/** Runs a server for the length of one test, and gives the first match of `ready` in what it prints. */
export async function startServer(command, args, stream, ready, onLine = () => {}) {
  const server = spawn(command, args);
  await once(server, "spawn");
  const exited = once(server, "exit");
  onTestFinished(() => (server.kill(), exited));
  let errors = "";
  server.stderr.on("data", (text) => (errors += text));
  return new Promise((resolve, reject) => {
    createInterface(server[stream])
      .on("line", onLine)
      .on("line", (line) => ready.test(line) && resolve(ready.exec(line)[1]));
    exited.then(() => reject(new Error(`${command} ended:\n${errors}`)));
  });
}

/** Builds and starts examples/service as its documentation says, and gives its host and port. */
export function startService() {
  const output = join(scratchFolder(), "output.wasm");
  const inputs = ["examples/service/metrics.mm", "examples/service/collatz.wat"];
  execFileSync(process.execPath, ["dist/cli/main.js", ...inputs, "--single-memory", "-o", output], {
    stdio: "pipe",
  });
  return startServer(
    process.execPath,
    ["examples/service/server.js", output, "0"],
    "stdout",
    /^http:\/\/(.+)/,
  );
}

export const get = async (address, path) => (await fetch(`http://${address}${path}`)).text();
