// The hook is our code inside the user's program. A link is what it needs of the place where it runs (a thread of Node,
// a page, or a page's worker), above all a way to reach the session.
import type { Envelope } from "../../state/envelope.js";
import type { OriginHints, ModuleReply, ModuleRequest, Notice } from "../protocol.js";

export type Reply = Envelope<ModuleReply>;

export interface Link {
  readonly pid?: number;
  /** Tells this thread from all others. It does not come from `Math.random`, which a program may seed. */
  readonly thread: string;
  /** Only under `--record`. */
  readonly recording?: typeof import("../record/recorders.js");
  /** Whether anyone can look at the report before the end. */
  readonly isLive: boolean;
  /** The least time between two snapshots, in milliseconds. */
  readonly period: number;
  /** Sends a request to the session. This and `askAndWait` throw if the session is gone. */
  ask(request: ModuleRequest, parts: readonly Uint8Array[]): Promise<Reply>;
  askAndWait(request: ModuleRequest, parts: readonly Uint8Array[]): Reply;
  /** Never throws. */
  tell(notice: Notice, parts?: readonly Uint8Array[]): void;
  /** For a link whose messages may overtake each other. */
  hasUndelivered?(): boolean;
  /** Whether an interrupt has come in the middle of a message, whose place a second one would take. */
  isPosting?(): boolean;
  /** How often the report had been reset, at most `EPOCH_AGE_MS` ago. */
  epoch(): number;
  /** Called while the program compiles these bytes. If it gives undefined, the module is not instrumented. */
  originHintsFor(bytes: Uint8Array): OriginHints | undefined;
  /** Writes directly and gives true, if this stream of the program is the same file as that of the `whamm` command. */
  write?(stream: 1 | 2, bytes: Uint8Array): boolean;
  /** Must not keep the program alive. */
  later(action: () => void, milliseconds: number): void;
  nanoseconds(): bigint;
  /** For an engine that must be asked to follow a module's branch hints. */
  withBranchHints?<T>(compile: () => T): T;
  /** Ends the program, where there is such a thing. */
  exit?(status: number): void;
  /**
   * If this `proc_exit` would end the process without an `exit` event, first ends the hook in its threads, and gives
   * true.
   */
  endIfFatal?(leave: unknown, status: number): boolean;
  /** Called ahead of the thread's first instrumented instance. */
  onFirstInstance?(): void;
}

/** The part of a link that following instances needs, for a hook whose modules are instrumented already. */
export type InstanceLink = Omit<Link, "ask" | "askAndWait" | "originHintsFor">;
