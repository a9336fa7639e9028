// What the worker of run/thread.ts runs to record a program, or to replay one.
import { workerData } from "node:worker_threads";
import { superviseRun } from "../run/interruption/visits.js";

await superviseRun(async (attend) =>
  "record" in workerData
    ? (await import("./recorded-run.js")).runRecorded(workerData, attend)
    : (await import("./replay-run.js")).runReplay(workerData, attend),
);
