// Why a program is stopped from outside.
import { afterSeconds } from "../run/time-limit.js";

/** As the reason of an `AbortSignal`, it says what the diagnostics and the status should be. */
export class Interruption extends Error {
  constructor(
    /** As in "the program was stopped by Ctrl-C". */
    cause: string,
    readonly status: number,
  ) {
    super(cause);
  }
}

/** As after Ctrl-C. */
const ABORT_STATUS = 130;
export const TIMEOUT_STATUS = 124;

export const interruptionOf = ({ reason }: AbortSignal): Interruption =>
  reason instanceof Interruption ? reason : new Interruption("its caller", ABORT_STATUS);

/** Aborts the controller after so many seconds. */
export function startTimeLimit(controller: AbortController, seconds: number): NodeJS.Timeout {
  const expire = (): void =>
    controller.abort(new Interruption(`the time limit of ${seconds} s`, TIMEOUT_STATUS));
  return afterSeconds(seconds, expire);
}
