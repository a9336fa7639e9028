// The inspector interrupts a thread, even one that computes or waits, by evaluating an expression there.
import type { Session } from "node:inspector";
import vm from "node:vm";

/**
 * Makes `value` reachable by name from such an expression. It uses a global `let`, which is no property of
 * `globalThis`, so the program cannot come across it.
 */
export function exposeToInspector(name: string, value: unknown): void {
  new vm.Script(`let ${name}; (value) => ${name} = value`).runInThisContext()(value);
}

/**
 * Lets the main thread evaluate expressions in its workers. Their answers interrupt the main thread in turn, so it
 * needs no event loop. Make it before the first worker, and keep it: Node crashes if a worker ends while the inspector
 * lists those that exist.
 */
export class WorkerInspector {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few programs need it, and a build of Node may lack it
  private readonly session: Session = new (require("node:inspector").Session)();
  private readonly threadIds = new Map<string, number>();
  /** The sessions of the workers that have yet to answer. */
  private readonly awaited = new Set<string>();

  constructor() {
    const { session } = this;
    session.connect();
    session.on("NodeWorker.attachedToWorker", ({ params: { sessionId, workerInfo } }) =>
      this.threadIds.set(sessionId, Number(/\d+/.exec(workerInfo.title)?.[0] ?? workerInfo.workerId)),
    );
    session.on("NodeWorker.receivedMessageFromWorker", ({ params }) => this.awaited.delete(params.sessionId));
    session.on("NodeWorker.detachedFromWorker", ({ params: { sessionId } }) => {
      this.threadIds.delete(sessionId);
      this.awaited.delete(sessionId);
    });
    session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  }

  evaluate(expression: string, isChosen: (threadId: number) => boolean): void {
    const message = JSON.stringify({ id: 0, method: "Runtime.evaluate", params: { expression } });
    this.awaited.clear();
    for (const [sessionId, threadId] of this.threadIds) {
      if (!isChosen(threadId)) continue;
      this.awaited.add(sessionId);
      this.session.post("NodeWorker.sendMessageToWorker", { sessionId, message });
    }
  }

  get isEvaluating(): boolean {
    return this.awaited.size > 0;
  }
}
