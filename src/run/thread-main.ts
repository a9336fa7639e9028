// What the worker of thread.ts runs for a core module.
import { receiveProgram, superviseRun } from "./interruption/visits.js";
import { runProgram, type Program } from "./program.js";

const program = await receiveProgram<Program>();
await superviseRun((attend) => runProgram(program, attend));
