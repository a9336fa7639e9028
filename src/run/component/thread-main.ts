// What the worker of ../thread.ts runs for a component.
import { workerData } from "node:worker_threads";
import { superviseRun } from "../interruption/visits.js";
import { runComponent } from "./program.js";

await superviseRun((attend) => runComponent(workerData, attend));
