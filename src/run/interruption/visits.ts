// The side of a program's thread: what it does when its supervisor interrupts it.
import { parentPort, workerData } from "node:worker_threads";
import { WhammError } from "../../diagnostics/diagnostic.js";
import type { Row } from "../../state/row.js";
import type { Outcome } from "../program.js";
import { cutWaitsShort } from "../wasi/waiting.js";
import { VISIT, type PackedOutcome, type Reply, type Request, type StopRequest } from "./messages.js";
import { packRows } from "./packed-rows.js";
import { callerOfHost, interrupted } from "./safe-point.js";

/** A program that has been loaded. These are called while it runs, with its frames still on the stack. */
export interface Controls {
  read(): readonly Row[];
  reset(): void;
  /** Runs `wasm:end`, and gives the report. The program will not go on. */
  stop(status: number): Outcome;
}

const FRAMES_KEPT = 64;
/** How many visits in a row leave a function of the script alone. It may never return. */
const PATIENCE = 300;

const send = (reply: Reply): void => parentPort!.postMessage(reply);

const packOutcome = ({ report, ...outcome }: Outcome): PackedOutcome => ({
  outcome: { ...outcome, report: report && { ...report, rows: [] } },
  rows: packRows(report?.rows ?? []),
});

/** Node aborts if a visit is sent to a thread that is ending. So this waits until the supervisor sends no more. */
function sendLast(reply: Reply): void {
  send(reply);
  // A visit may have interrupted an `Atomics.wait`, and those cannot be nested.
  while (Atomics.load(workerData as Int32Array, 0) === 0) continue;
}

/**
 * The inspector swallows a termination that comes while it evaluates, and the program would go on. `process.exit` makes
 * sure that it comes at once. This one comes at the next function or loop, so it must be the last thing that a visit does.
 */
const { reallyExit } = process as unknown as { reallyExit(status: number): void };

class Visits {
  private refusals = 0;
  private isStopping = false;

  constructor(private readonly controls: Controls) {}

  /** False if the supervisor should ask again. */
  serve(request: Request): boolean {
    if (this.isStopping) return true;
    if (request.kind === "stop") cutWaitsShort(() => this.stopInWait(request));
    const running = interrupted();
    if (running === "runtime" || (running === "script" && this.refusals++ < PATIENCE)) return false;
    this.refusals = 0;
    if (request.kind === "stop") {
      this.stop(request);
      reallyExit(0);
    } else if (request.kind === "reset") this.controls.reset();
    else send({ rows: packRows(this.controls.read()) });
    return true;
  }

  private stop({ status, reason }: StopRequest): void {
    this.isStopping = true;
    send({ phase: "stopping" });
    sendLast(packOutcome({ ...this.controls.stop(status), interruption: reason }));
  }

  /** So the application never sees a wait that was cut short. */
  private stopInWait(request: StopRequest): void {
    if (this.isStopping || callerOfHost() !== "application") return;
    this.stop(request);
    process.exit();
  }
}

export const receiveProgram = <Program>(): Promise<Program> =>
  new Promise((resolve) => parentPort!.once("message", resolve));

/** The whole of a program's thread. `run` calls `attend` as soon as there is an instance. */
export async function superviseRun(
  run: (attend: (controls: Controls) => void) => Outcome | Promise<Outcome>,
): Promise<void> {
  Error.stackTraceLimit = FRAMES_KEPT;
  let visits: Visits | undefined;
  Object.assign(globalThis, { [VISIT]: (request: Request) => visits?.serve(request) });
  const attend = (controls: Controls): void => {
    visits = new Visits(controls);
    send({ phase: "started" });
  };
  let last: Reply;
  try {
    last = packOutcome(await run(attend));
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    last = { diagnostics: error.diagnostics };
  }
  visits = undefined;
  sendLast(last);
}
