// The link of a page or its worker to `whamm serve`.
import { seal, unseal } from "../../state/envelope.js";
import type { Link } from "../hook/link.js";
import { EPOCH_AGE_MS, type Notice } from "../protocol.js";
import * as recording from "../record/recorders.js";
import { HOOK_ROUTE, type SnapshotCall } from "./addresses.js";
import { IS_WORKER, isRefused, post, postNow, settings, type Body } from "./requests.js";

// Taken now, since tests and monitoring libraries replace them.
const [setTimeout, now] = [self.setTimeout.bind(self), performance.now.bind(performance)];
const { WebSocket } = self;

export class PageLink implements Link {
  readonly thread = crypto.getRandomValues(new Uint32Array(3)).join("-");
  readonly period = 100;
  readonly isLive = true;
  readonly recording = settings.isRecording ? recording : undefined;
  /** While this is set, the page may be about to close. */
  isLeaving = false;
  private resets = 0;
  /** When the last request was sent whose reply gave the number of resets. */
  private askedAt = -Infinity;
  private readonly underWay = new Set<Promise<void>>();
  private socket?: WebSocket;

  constructor(private readonly onCall: (call: SnapshotCall) => void) {}

  readonly ask: Link["ask"] = async (request, parts) =>
    unseal(await post(HOOK_ROUTE.message, seal(request, parts)));
  readonly askAndWait: Link["askAndWait"] = (request, parts) =>
    unseal(postNow(HOOK_ROUTE.message, seal(request, parts)));
  readonly later: Link["later"] = (action, milliseconds) => void setTimeout(action, milliseconds);
  readonly hasUndelivered = (): boolean => this.underWay.size > 0;
  readonly nanoseconds = (): bigint => BigInt(Math.round(now() * 1e6));

  /** The page gives no hints, since the server knows more about a module's file. */
  originHintsFor(): object {
    this.connect();
    return {};
  }

  private connect(): void {
    if (this.socket || this.isLeaving || isRefused()) return;
    const query = `?thread=${this.thread}${IS_WORKER ? "" : "&page"}`;
    const socket = new WebSocket(settings.routes.replace(/^http/, "ws") + HOOK_ROUTE.presence + query);
    this.socket = socket;
    // A page that comes back from the browser's history connects again.
    socket.onopen = () => (socket.onclose = () => (this.socket = undefined));
    socket.onmessage = ({ data }: MessageEvent<SnapshotCall>) => {
      this.onCall(data);
      if (data === "last") void Promise.all(this.underWay).then(() => socket.send(""));
    };
  }

  /** Every reply has the number of resets. */
  private deliver(body: Body, waits: boolean): void {
    const sentAt = now();
    const hear = (reply?: Uint8Array): void => {
      this.resets = Math.max(this.resets, reply ? unseal<number>(reply).head : 0);
      this.askedAt = Math.max(this.askedAt, sentAt);
    };
    if (!waits) {
      const arrival: Promise<void> = post(HOOK_ROUTE.message, body)
        .then(hear, () => {})
        .finally(() => this.underWay.delete(arrival));
      return void this.underWay.add(arrival);
    }
    try {
      hear(postNow(HOOK_ROUTE.message, body));
    } catch {
      // The session has ended.
      hear();
    }
  }

  private get isStale(): boolean {
    return now() - this.askedAt > EPOCH_AGE_MS && !this.isLeaving;
  }

  tell(notice: Notice, parts?: readonly Uint8Array[]): void {
    const body = seal(notice, parts);
    if (notice.type === "running") this.connect();
    if (this.isLeaving && navigator.sendBeacon(settings.routes + HOOK_ROUTE.message, body)) return;
    // A worker waits for delivery, since it may be terminated at any time. A page waits only if `epoch` would have to
    // wait anyway.
    this.deliver(body, IS_WORKER || (notice.type === "running" && this.isStale));
  }

  epoch(): number {
    // Asking early spares a page that draws frames from having to wait.
    const isAging = now() - this.askedAt > EPOCH_AGE_MS / 2 && this.underWay.size === 0;
    if (this.isStale || isAging) this.deliver("", this.isStale);
    return this.resets;
  }
}
