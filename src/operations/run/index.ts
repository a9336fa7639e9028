// The operation behind `whamm run`.
import { basename } from "node:path";
import { fail, UsageError } from "../../diagnostics/diagnostic.js";
import type { InputFile } from "../../files/input-file.js";
import { isRecording } from "../../replay/signature.js";
import { holdsComponent, refuseComponent } from "../../wasm/component/text.js";
import { describeRun, type Description } from "../description.js";
import { readModuleSource } from "../inputs.js";
import { OperationLog } from "../options.js";
import { withStreams, type CapturedOutput, type Descriptors } from "../streams.js";
import { sumFindings } from "../sums.js";
import { prepareModule } from "./module.js";
import type { RunOptions, RunResult } from "./options.js";
import type { PreparedRun } from "./prepared.js";
import { supervise } from "./supervision.js";

type Ended = Omit<RunResult, keyof CapturedOutput | "diagnostics" | "runs">;

async function prepare(app: InputFile, options: RunOptions, log: OperationLog): Promise<PreparedRun> {
  if (holdsComponent(app.bytes)) {
    if (options.record !== undefined) refuseComponent(app.bytes, app.path, "--record");
    return (await import("./component.js")).prepareComponent(app, options, log);
  }
  if (options.only)
    throw new UsageError(`--only chooses among the modules of a component, and ${app.path} is none`);
  if (!isRecording(app.bytes)) return prepareModule(app, options, log);
  return (await import("./recording.js")).prepareReplay(app, options, log);
}

async function runPrepared(
  prepared: PreparedRun,
  [stdin, stdout, stderr]: Descriptors,
  options: RunOptions,
  log: OperationLog,
  description: Description,
): Promise<Ended & { readonly isInterrupted: boolean }> {
  const program = { ...prepared.program, wasi: { ...prepared.program.wasi, stdin, stdout, stderr } };
  return supervise({ ...prepared, program }, options, description, async (outcome) => {
    const { report, results, interruption, isBlocked, trap } = outcome;
    const isWritten = log.write(stdout, outcome.output);
    if (interruption) log.warn(`the program was stopped by ${interruption}`);
    if (isBlocked) log.warn("the program does not return from a call of the system, so there is no report");
    log.add(outcome.notes ?? []);
    if (trap) log.add([await prepared.explain(trap)]);
    // As the system would, keep the low byte.
    description.status = outcome.status & 0xff || Number(!isWritten);
    return {
      status: description.status,
      results,
      hasReport: report !== undefined,
      rows: report?.rows ?? [],
      text: report?.text,
      modules: prepared.modules,
      isBlocked,
      isInterrupted: interruption !== undefined || isBlocked === true,
    };
  });
}

/** Runs a module under WASI, with the probes of the scripts, and gives its report however it ends. */
export async function run(options: RunOptions): Promise<RunResult> {
  options.signal?.throwIfAborted();
  const log = new OperationLog(options.onDiagnostic);
  const apps = [options.app].flat().map((source) => readModuleSource(source, "app"));
  if (apps.length === 0) fail("no module is given");
  const other = apps.length > 1 && apps.find(({ bytes }) => !isRecording(bytes));
  if (other) throw new UsageError(`${other.path} is no recording, and only those can be run together`);

  const all: PreparedRun[] = [];
  for (const app of apps) all.push(await prepare(app, options, log));
  options.signal?.throwIfAborted();
  await options.onReady?.({ ...all[0], modules: all.flatMap(({ modules }) => modules) });

  const description = describeRun(apps.map(({ path }) => basename(path)).join(", "), options, log);
  return withStreams(options, async (descriptors) => {
    const runs: Ended[] = [];
    for (const prepared of all) {
      const { isInterrupted, ...ended } = await runPrepared(prepared, descriptors, options, log, description);
      runs.push(ended);
      if (isInterrupted) break;
    }
    const telling = runs.findLast(({ status }) => status !== 0) ?? runs[0];
    const total = runs.length > 1 ? { ...telling, ...(await sumFindings(runs, log)) } : telling;
    return { ...total, diagnostics: log.all, runs: [{ ...description, status: total.status }] };
  });
}
