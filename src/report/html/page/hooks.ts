import { useLayoutEffect, useState } from "preact/hooks";

const kept = new Map<string, unknown>();

/** State that outlives its component, so that a table is as it was when the reader comes back to it. */
export function useKept<T>(key: string, initial: T): [T, (value: T) => void] {
  const [, redraw] = useState({});
  const set = (value: T): void => {
    kept.set(key, value);
    redraw({});
  };
  return [kept.has(key) ? (kept.get(key) as T) : initial, set];
}

/** Until the reader chooses, the first suggestion stays, so that the updates of a live page change no subject. */
export function useChoice(chosen: string | undefined, suggested: string): string {
  const [first] = useState(suggested);
  return chosen ?? first;
}

/** Keys that work anywhere on the page, except while the reader types. */
export function useKeys(actions: Readonly<Record<string, () => void>>): void {
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const field = (event.target as Element).closest?.<HTMLInputElement>("input[type=search], select");
      const isTyping = field && (event.key !== "Escape" || field.value !== "");
      if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !actions[event.key]) return;
      event.preventDefault();
      actions[event.key]();
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
}
