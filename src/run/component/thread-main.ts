// What the worker of ../thread.ts runs for a component.
import { receiveProgram, superviseRun } from "../interruption/visits.js";
import { runComponent, type ComponentProgram } from "./program.js";

const program = await receiveProgram<ComponentProgram>();
await superviseRun((attend) => runComponent(program, attend));
