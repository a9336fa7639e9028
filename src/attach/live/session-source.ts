// A session as the live page sees it.
import type { Session } from "../session/session.js";
import type { LiveSource } from "./server.js";

const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1)}.`;

export interface SessionSourceOptions {
  /** Takes in what has been sent and not yet seen. */
  readonly collect?: () => void;
  /** Tells the hooks of a reset. */
  readonly announce?: (epoch: number) => void;
}

export function sessionSource(
  session: Session,
  { collect, announce }: SessionSourceOptions = {},
): LiveSource {
  return {
    async read() {
      collect?.();
      const busy = new Set((await session.settle()).flatMap(({ running }) => running));
      const { rows, modules } = session.report;
      const notes = [...session.losses].map(sentence);
      if (busy.size > 0) {
        const names = [...busy].map((id) => session.nameOf(id)).join(", ");
        notes.push(`The latest work of ${names} is not shown: its thread is busy, or has been killed.`);
      } else if (modules.length === 0) {
        notes.push(session.epoch > 0 ? "Nothing has run since the reset." : "No module has run yet.");
      }
      return { rows, modules, notes };
    },
    async reset() {
      collect?.();
      session.reset();
      announce?.(session.epoch);
      await session.settle();
    },
  };
}
