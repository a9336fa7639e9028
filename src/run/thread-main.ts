// What the worker of thread.ts runs for a core module.
import { workerData } from "node:worker_threads";
import { superviseRun } from "./interruption/visits.js";
import { runProgram } from "./program.js";

await superviseRun((attend) => runProgram(workerData, attend));
