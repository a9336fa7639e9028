// What a hook tells the session of its recordings.

interface OfInstance {
  readonly module: string;
  readonly thread: string;
  /** Counts the thread's recordings. */
  readonly recording: number;
}

export type RecordingNotice =
  /** Its part holds events. `number` counts those of one recording, which a browser may deliver in any order. */
  | (OfInstance & { readonly type: "recorded"; readonly number: number })
  /** The recording ends early, or does not begin if it has had no part. */
  | (OfInstance & { readonly type: "unrecorded"; readonly reason: string; readonly hasBegun: boolean });
