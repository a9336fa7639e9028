// What the worker of run/thread.ts runs to record a program, or to replay one.
import { receiveProgram, superviseRun } from "../run/interruption/visits.js";
import { runRecorded, type RecordedProgram } from "./recorded-run.js";
import { runReplay, type ReplayedProgram } from "./replay-run.js";

const program = await receiveProgram<RecordedProgram | ReplayedProgram>();
await superviseRun((attend) =>
  "record" in program ? runRecorded(program, attend) : runReplay(program, attend),
);
