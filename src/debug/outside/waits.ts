// Lets the debugger take over while the program sleeps or waits for input. The call is given up, and made again later.
import type { HostStep } from "./outside.js";

/** The calls of WASI that have done nothing yet while they wait. */
const REPEATABLE = ["poll_oneoff", "fd_read"];
const GIVEN_UP = new Error("the debugger is needed");

export class Waits {
  private call = { name: "", start: 0n };

  constructor(private readonly isDebuggerNeeded?: () => boolean) {}

  /** For WASI to call during a wait. */
  readonly onIdle = (): void => {
    if (REPEATABLE.includes(this.call.name) && this.isDebuggerNeeded?.()) throw GIVEN_UP;
  };

  /** When the call was first made, so that a sleep which goes on keeps its end. */
  readonly callStart = (): bigint => this.call.start;

  attempt(name: string, answer: () => HostStep, start = process.hrtime.bigint()): HostStep {
    this.call = { name, start };
    try {
      return answer();
    } catch (thrown) {
      if (thrown !== GIVEN_UP) throw thrown;
      return { kind: "wait", goOn: () => this.attempt(name, answer, start) };
    }
  }
}
