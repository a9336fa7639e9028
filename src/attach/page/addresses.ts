// What the hook of a page and the server of `whamm serve` agree on.

/** All of whamm's own routes lie under this path. */
export const OWN_PATH = "/whamm/";
/** The hook's routes lie under this path and a key, which tells the tabs of this session from those of an earlier one. */
export const HOOK_PATH = `${OWN_PATH}hook/`;

export const HOOK_ROUTE = {
  script: "script.js",
  /** Takes a message. It answers a request with its reply, and a notice or an empty body with the number of resets. */
  message: "message",
  /** Takes the address of a worker that is about to start, and whether it is a module. */
  worker: "worker",
  /** Takes a page or a worker's script that did not come from the server, and gives it back with the hook. */
  rewrite: "rewrite",
  /** Takes an `Unreached`. */
  unreached: "unreached",
  /** A WebSocket that stays open while a thread lives, and brings it a `SnapshotCall`. */
  presence: "presence",
} as const;

/** `due` asks for a snapshot if one is due. `last` demands one, and an answer once all has been sent. */
export type SnapshotCall = "due" | "last";

/** The kinds of place in which the page has found that there is no hook. */
export type Unreached = "frame" | "worker" | "serviceWorker";

/** The header that marks an answer with the hook. Its value is the path of the hook's routes. */
export const MARK = "whamm-hook";

/** Marks a request that the page made without credentials. The hook has added cookies only to get it past `whamm serve`. */
export const OMITS_CREDENTIALS = "whamm-omits-credentials";

/** The server puts these ahead of the hook's script, as `SETTINGS`. */
export interface HookSettings {
  /** The whole address under which `HOOK_ROUTE` lies. A sandboxed frame has no origin to work it out from. */
  readonly routes: string;
  /** The name under which the hook may make Trusted Types. */
  readonly trustedName: string;
  readonly isRecording: boolean;
}
