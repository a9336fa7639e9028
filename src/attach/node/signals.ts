// Lets the process send its last snapshot before a signal ends it. A listener on the main thread would be seen by the
// program, and would never run during a long call. So a thread of our own listens, and interrupts the main thread.
import { Worker as HookedWorker } from "node:worker_threads";
import { interceptCalls, type Loose } from "../hook/intercept.js";
import { exposeToInspector } from "./inspector.js";
import { MOST_RETRIES, spin } from "./workers.js";

const Worker = HookedWorker;
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as Record<string, number>;
const END_PROCESS = "whamm$endProcess";
const PATIENCE_MS = 4000;

/** Places in the shared array. The last two have an entry for each signal's number. */
const LAYOUT = { state: 0, listeners: 0, delivered: 16, size: 32 };
const STATE = { starting: 0, listening: 1, released: 2 };

const SETTINGS = { SIGNALS, END_PROCESS, PATIENCE_MS, MOST_RETRIES, LAYOUT, STATE };

/** Is sent to the signal thread as source text, so it may use only its parameters. */
function listen(load: (name: string) => Loose, settings: typeof SETTINGS): void {
  const { SIGNALS, END_PROCESS, PATIENCE_MS, MOST_RETRIES, LAYOUT, STATE } = settings;
  const { workerData: shared, parentPort } = load("node:worker_threads");
  const handles: Loose[] = [];
  let isEnding = false;

  /** Gives signals their usual effect again, and raises one if it is given. */
  function release(signal?: number): void {
    for (const handle of handles) handle.stop();
    Atomics.store(shared, LAYOUT.state, STATE.released);
    Atomics.notify(shared, LAYOUT.state);
    if (signal) process.kill(process.pid, signal);
  }

  function end(signal: number): void {
    // A second signal ends the process at once, and so does the time-out if the main thread is blocked in a system
    // call.
    if (isEnding) return release(signal);
    isEnding = true;
    setTimeout(release, PATIENCE_MS, signal);
    const session = new (load("node:inspector").Session)();
    session.connectToMainThread();
    const ask = (tries: number): void => {
      const expression = `${END_PROCESS}(${signal}, ${tries >= MOST_RETRIES})`;
      session.post("Runtime.evaluate", { expression }, (_: unknown, reply: Loose) =>
        reply?.result.value === false ? ask(tries + 1) : release(signal),
      );
    };
    ask(0);
  }

  function handleOf(signal: number): Loose {
    // Node offers signals to the main thread only.
    const handle = new (load("internal/test/binding").internalBinding("signal_wrap").Signal)();
    let handled = 0;
    handle.onsignal = () => {
      // A listener may have run, and removed itself, before this thread woke up.
      const isHandled =
        Atomics.load(shared, LAYOUT.listeners + signal) > 0 ||
        Atomics.load(shared, LAYOUT.delivered + signal) > handled;
      if (isHandled) handled++;
      else end(signal);
    };
    handle.start(signal);
    return handle;
  }

  try {
    for (const signal of Object.values(SIGNALS)) handles.push(handleOf(signal));
  } catch {
    return release();
  }
  parentPort.on("message", release);
  Atomics.store(shared, LAYOUT.state, STATE.listening);
  Atomics.notify(shared, LAYOUT.state);
}

export class SignalWatch {
  private readonly shared = new Int32Array(new SharedArrayBuffer(4 * LAYOUT.size));
  private thread?: HookedWorker | null;

  /** `endProcess` sends the last snapshot. Unless `mustEnd` is set, it may give false to say that this is a bad moment. */
  constructor(endProcess: (mustEnd: boolean) => boolean) {
    const { pid } = process;
    const value = (signal: number, mustEnd: boolean): boolean => {
      if (!endProcess(mustEnd)) return false;
      // The signal thread raises it. If this one did, Node would first announce that it waits for a debugger. The
      // program gets no further meanwhile.
      this.thread!.postMessage(signal);
      spin(PATIENCE_MS);
      return true;
    };
    exposeToInspector(END_PROCESS, value);
    interceptCalls(process, "kill", (proceed, args) => {
      const [target, signal = "SIGTERM"] = args;
      const known = { ...SIGNALS, SIGQUIT: 3, SIGABRT: 6, SIGKILL: 9 };
      const name = Object.entries(known).find((entry) => entry.includes(signal))?.[0];
      if (Number(target) !== pid || !name || process.listenerCount(name) > 0) return proceed(...args);
      endProcess(true);
      this.release();
      return proceed(...args);
    });
  }

  private countListeners(name: unknown, coming = 0): void {
    if (typeof name !== "string" || !Object.hasOwn(SIGNALS, name)) return;
    Atomics.store(this.shared, LAYOUT.listeners + SIGNALS[name], process.listenerCount(name) + coming);
  }

  /**
   * Called for each event of `process`, ahead of its listeners. True if the event is about the signal thread, and so
   * must be hidden from the program.
   */
  takes([name, subject, number]: readonly unknown[]): boolean {
    if (name === "newListener" || name === "removeListener")
      this.countListeners(subject, Number(name === "newListener"));
    const isSignal = typeof name === "string" && number !== undefined && SIGNALS[name] === number;
    if (isSignal && Atomics.load(this.shared, LAYOUT.state) === STATE.listening)
      Atomics.add(this.shared, LAYOUT.delivered + SIGNALS[name], 1);
    return name === "worker" && subject === this.thread;
  }

  start(): void {
    if (this.thread !== undefined) return;
    this.thread = null;
    if (process.platform === "win32" || !process.features.inspector) return;
    try {
      this.thread = new Worker(`(${listen})(require, ${JSON.stringify(SETTINGS)})`, {
        eval: true,
        workerData: this.shared,
        execArgv: ["--expose-internals", "--no-warnings"],
        env: {},
        // Otherwise Node would set up the program's standard streams now, which makes a pipe non-blocking.
        stdout: true,
        stderr: true,
      });
      this.thread.on("error", () => (this.thread = null)).unref();
    } catch {
      // Signals then end the process at once, and the report says what was lost.
    }
  }

  awaitListening(): void {
    if (this.thread) Atomics.wait(this.shared, LAYOUT.state, STATE.starting, PATIENCE_MS);
  }

  /** Gives signals their usual effect again. */
  private release(): void {
    if (!this.thread) return;
    this.awaitListening();
    this.thread.postMessage(0);
    Atomics.wait(this.shared, LAYOUT.state, STATE.listening, 1000);
  }
}
