// What a hook tells the session of its recordings.

interface OfInstance {
  readonly module: string;
  readonly thread: string;
  /** Counts the thread's recordings. */
  readonly recording: number;
}

export type RecordingNotice =
  /**
   * The message's part holds events. `number` counts these messages within one recording, since a browser may deliver
   * them in any order.
   */
  | (OfInstance & { readonly type: "recorded"; readonly number: number })
  /** The recording ends early. If none of its events have been sent yet, it does not begin at all. */
  | (OfInstance & { readonly type: "unrecorded"; readonly reason: string; readonly hasBegun: boolean });
