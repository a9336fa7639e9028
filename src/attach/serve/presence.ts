// Each page and worker with Wasm keeps a WebSocket open. The server tells a closed thread from a busy one by whether
// its socket has closed, and asks for snapshots through it.
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { setTimeout as pause } from "node:timers/promises";
import { WebSocketServer, type WebSocket } from "ws";
import type { SnapshotCall } from "../page/addresses.js";
import type { Session } from "../session/session.js";

/** What a page sends as it closes may arrive this long after the end of its socket. */
const BEACON_MS = 2000;

interface Connection {
  readonly socket: WebSocket;
  /** A page does not wait for its messages to arrive, so it may have run without the session's knowledge. */
  readonly isPage: boolean;
  hasSentLast?: boolean;
  closedAt?: number;
}

export class Presence {
  private readonly server = new WebSocketServer({ noServer: true, maxPayload: 1024 });
  private readonly connections = new Map<string, Connection>();
  private isEnding = false;

  constructor(private readonly session: Session) {}

  accept(query: URLSearchParams, request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const thread = query.get("thread") ?? "";
    this.server.handleUpgrade(request, stream, head, (socket) => {
      const connection: Connection = { socket, isPage: query.has("page") };
      this.connections.set(thread, connection);
      socket.on("message", () => (connection.hasSentLast = true));
      socket.on("close", () => (connection.closedAt = Date.now())).on("error", () => {});
      if (this.isEnding) socket.send("last" satisfies SnapshotCall);
    });
  }

  isClosed(thread: string): boolean {
    return this.connections.get(thread)?.closedAt !== undefined;
  }

  call(call: SnapshotCall): void {
    for (const { socket, closedAt } of this.connections.values())
      if (closedAt === undefined) socket.send(call);
  }

  private mayStillSend(thread: string): boolean {
    const { isPage = false, hasSentLast, closedAt } = this.connections.get(thread) ?? {};
    const hasUnsent = Boolean(this.session.threads.get(thread)?.running.length);
    if (closedAt !== undefined) return hasUnsent && Date.now() < closedAt + BEACON_MS;
    return !hasSentLast && (hasUnsent || isPage);
  }

  /**
   * Asks every thread for its last snapshot, and waits until all have sent it or `signal` aborts. Records what is lost
   * in the session.
   */
  async collectLast(signal: AbortSignal): Promise<void> {
    const { session, connections } = this;
    this.isEnding = true;
    this.call("last");
    const isAwaited = (): boolean =>
      [...connections.keys(), ...session.threads.keys()].some((thread) => this.mayStillSend(thread));
    while (isAwaited() && !signal.aborted) await pause(10);
    for (const [thread, state] of session.threads) {
      if (connections.get(thread)?.hasSentLast) continue;
      const reason = this.isClosed(thread) ? "was closed before it had sent all that it counted" : "was busy";
      session.loseThread(state, `its page or worker ${reason}`);
    }
  }
}
