// What a folder and a proxied server both need of `whamm serve`.
import type { Clues } from "../protocol.js";
import type { Gate } from "./gate.js";
import type { Injection } from "./injection.js";

export interface SiteContext {
  readonly gate: Gate;
  readonly injection: Injection;
  /** Called with each module that the site sends. */
  onModule(bytes: Uint8Array, clues: Clues): void;
  /** Called for a page or a worker's script that cannot be decompressed, and so gets no hook. */
  onUnknownEncoding(): void;
}
