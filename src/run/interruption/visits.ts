// The side of a program's thread: what it does when its supervisor interrupts it.
import { parentPort } from "node:worker_threads";
import { WhammError } from "../../diagnostics/diagnostic.js";
import type { Row } from "../../image/row.js";
import type { Outcome } from "../program.js";
import { abandonWaits } from "../wasi/waiting.js";
import { VISIT, type Reply, type Request } from "./messages.js";
import { isAtSafePoint, isCalledByProbes } from "./safe-point.js";

/** A program that has been loaded. These are called while it runs, with its frames still on the stack. */
export interface Controls {
  read(): readonly Row[];
  reset(): void;
  /** Runs `wasm:end`, and gives the report. The program will not go on. */
  stop(status: number): Outcome;
}

const FRAMES_KEPT = 64;

const send = (reply: Reply): void => parentPort!.postMessage(reply);

/** False if the supervisor should ask again. */
function visit(controls: Controls, request: Request, isPatient: boolean): boolean {
  // A probe that waits for a slow reader would never reach a safe point.
  if (request.kind === "stop") abandonWaits(isCalledByProbes);
  if (!isAtSafePoint(isPatient)) return false;
  if (request.kind === "stop") {
    send({ outcome: { ...controls.stop(request.status), interruption: request.reason } });
    process.exit();
  }
  if (request.kind === "reset") controls.reset();
  else send({ rows: controls.read() });
  return true;
}

/** The whole of a program's thread. `run` calls `attend` as soon as there is an instance. */
export async function superviseRun(
  run: (attend: (controls: Controls) => void) => Outcome | Promise<Outcome>,
): Promise<void> {
  Error.stackTraceLimit = FRAMES_KEPT;
  let controls: Controls | undefined;
  const enter = (request: Request, isPatient: boolean): boolean =>
    controls !== undefined && visit(controls, request, isPatient);
  Object.assign(globalThis, { [VISIT]: enter });
  try {
    send({ outcome: await run((given) => (controls = given)) });
  } catch (error) {
    if (!(error instanceof WhammError)) throw error;
    send({ diagnostics: error.diagnostics });
  }
  controls = undefined;
}
