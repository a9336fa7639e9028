// A session as the live page sees it.
import { statSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { sizeText, sum } from "../../report/html/units.js";
import { counted } from "../../report/value-text.js";
import { isAlive } from "../node/mailbox-files.js";
import { RESET_WAIT_MS } from "../protocol.js";
import type { Session, ThreadState } from "../session/session.js";
import type { LiveSource } from "./server.js";

const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`;

const RECORDINGS_LISTED = 5;

function recordedNote(paths: readonly string[]): string {
  if (paths.length === 0) return "nothing has been recorded yet";
  const size = sum(paths.map((path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0));
  const latest = `${paths.length > RECORDINGS_LISTED ? "…, " : ""}${paths.slice(-RECORDINGS_LISTED).join(", ")}`;
  return `${counted(paths.length, "recording")} so far, with ${sizeText(size)}: ${latest}`;
}

export interface SessionSourceOptions {
  /** Takes in, or asks for, what the threads have counted. */
  readonly collect?: () => void;
  /** Tells the hooks of a reset. */
  readonly announce?: (epoch: number) => void;
  /** Whether the thread of a page or its worker is gone. */
  readonly isClosed?: (thread: string) => boolean;
}

export function sessionSource(
  session: Session,
  { collect, announce, isClosed }: SessionSourceOptions = {},
): LiveSource {
  /** The threads that have run Wasm since their last snapshot. */
  function threads(): Record<"alive" | "gone", ThreadState[]> {
    const found: ReturnType<typeof threads> = { alive: [], gone: [] };
    for (const [thread, state] of session.threads) {
      if (state.running.length === 0) continue;
      const isGone = state.pid === undefined ? isClosed?.(thread) : !isAlive(state.pid);
      found[isGone ? "gone" : "alive"].push(state);
    }
    return found;
  }

  function missing(late: readonly ThreadState[], reason: string): string[] {
    const names = [...new Set(late.flatMap(({ running }) => running))].map((id) => session.nameOf(id));
    return names.length > 0 ? [`the latest work of ${names.join(", ")} is not shown: ${reason}`] : [];
  }

  return {
    async read() {
      collect?.();
      const busy = await session.settle(threads().alive);
      const { rows, modules } = session.report;
      const late = [
        ...missing(busy, "its thread is busy"),
        ...missing(threads().gone, "its thread was ended before it had sent that"),
      ];
      if (session.recordings) late.push(recordedNote(session.recordings.paths));
      else if (late.length === 0 && modules.length === 0)
        late.push(session.epoch > 0 ? "nothing has run since the reset" : "no module has run yet");
      return { rows, modules, notes: [...session.gaps, ...session.losses, ...late].map(sentence) };
    },
    async reset() {
      collect?.();
      session.reset();
      for (const thread of threads().gone) thread.running = [];
      announce?.(session.epoch);
      await pause(RESET_WAIT_MS);
    },
  };
}
