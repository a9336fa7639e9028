// What the reader looks at stands in the address after `#`, so that it can be linked to and Back leads back.
import { useLayoutEffect, useState } from "preact/hooks";

export interface Address {
  readonly view?: string;
  readonly profile?: string;
  /** The function, export or import that is chosen. */
  readonly function?: string;
  /** The ids of the frames down to the one that fills the graph. */
  readonly zoom?: string;
  readonly search?: string;
  readonly graph?: "bottom-up";
  readonly code?: "own";
  readonly file?: string;
  readonly line?: string;
}

const current = (): Address => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function hrefOf(address: Address): string {
  return `#${new URLSearchParams(Object.entries(address).filter(([, value]) => value))}`;
}

/** The address that differs from the current one by `changes`. */
export const hrefWith = (changes: Address): string => hrefOf({ ...current(), ...changes });

/** Small steps, such as typing, `replace` the address, so that Back passes over them. */
export function navigate(changes: Address, how: "push" | "replace" = "push"): void {
  if (hrefWith(changes) === hrefWith({})) return;
  history[`${how}State`](null, "", hrefWith(changes));
  dispatchEvent(new PopStateEvent("popstate"));
}

export function useAddress(): Address {
  const [address, setAddress] = useState(current);
  useLayoutEffect(() => {
    const update = (): void => setAddress(current());
    addEventListener("popstate", update);
    return () => removeEventListener("popstate", update);
  }, []);
  return address;
}
