// What the worker of thread.ts runs.
import { parentPort, workerData } from "node:worker_threads";
import { WhammError } from "../diagnostics/diagnostic.js";
import { runProgram } from "./program.js";
import type { Reply } from "./thread.js";

function reply(): Reply {
  try {
    return { outcome: runProgram(workerData) };
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    return { diagnostics: error.diagnostics };
  }
}

parentPort!.postMessage(reply());
