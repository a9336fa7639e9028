// Only the inspector can run code in a thread that is busy. It enables no debugger, so the program keeps its speed.
import type { Session } from "node:inspector";

/** Gives the value of an expression in the thread, or undefined if it throws. */
export type Evaluate = (expression: string) => Promise<unknown>;

interface Answer {
  readonly id: number;
  readonly result?: { readonly result?: { readonly value?: unknown } };
}

function attach(session: Session, threadId: number): Promise<string> {
  return new Promise((resolve) => {
    session.on("NodeWorker.attachedToWorker", ({ params: { sessionId, workerInfo } }) => {
      // `workerId` is the inspector's own count.
      if (workerInfo.title.startsWith(`[worker ${threadId}]`)) resolve(sessionId);
    });
    session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  });
}

export async function evaluatorIn(threadId: number): Promise<Evaluate> {
  const session = new (await import("node:inspector")).Session();
  session.connect();
  const sessionId = await attach(session, threadId);
  const waiting = new Map<number, (value: unknown) => void>();
  session.on("NodeWorker.receivedMessageFromWorker", ({ params }) => {
    const { id, result }: Answer = JSON.parse(params.message);
    waiting.get(id)?.(result?.result?.value);
    waiting.delete(id);
  });
  let id = 0;
  return (expression) =>
    new Promise((resolve) => {
      waiting.set(++id, resolve);
      const message = JSON.stringify({ id, method: "Runtime.evaluate", params: { expression } });
      session.post("NodeWorker.sendMessageToWorker", { sessionId, message });
    });
}
