// What the worker of ../thread.ts runs for a component.
import { receiveProgram, superviseRun } from "../interruption/visits.js";
import { runComponent } from "./program.js";

const program = await receiveProgram<Parameters<typeof runComponent>[0]>();
await superviseRun((attend) => runComponent(program, attend));
