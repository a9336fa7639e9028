import type { Row } from "../state/row.js";

/** What `watchInstances` gives. */
export interface Watcher {
  /** The instances of each module, summed. If there are several modules, each row names its own. */
  readReport(): Row[];
  /** Starts the report afresh, for all instances. */
  resetReport(): void;
  /** Calls `listener` after the first instance of each module, from now on. Gives a function that ends this. */
  onModule(listener: () => void): () => void;
}
