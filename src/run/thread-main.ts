// What the worker of thread.ts runs for a core module.
import { once } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import { superviseRun } from "./interruption/visits.js";
import { runProgram } from "./program.js";

const [program] = workerData ? [workerData] : await once(parentPort!, "message");
await superviseRun((attend) => runProgram(program, attend));
