// What the bundlers' plugin and the watcher agree on.
import type { Build } from "../protocol.js";

/**
 * `Symbol.for(WATCHER_KEY)` names the global that holds a thread's watcher, so that several copies of our code share
 * one.
 */
export const WATCHER_KEY = "whamm:watcher";

/**
 * A shipped module, which the plugin writes, is one file with exactly the imports of the original, so that it loads
 * wherever that did. Its custom sections of this name hold a `Shipment` as JSON, then the linker, then each companion.
 */
export const SHIPMENT_SECTION = "whamm:shipment";

/**
 * A shipped module cannot import what its probes need, so it calls those functions through a table that it exports
 * under this name. The linker is a small module that imports the functions, and the table as
 * `LINKED_TABLE.LINKED_TABLE`, and fills the table.
 */
export const LINKED_TABLE = "whamm:linked";

export interface Shipment {
  /** Modules with the same id have the same rows. */
  readonly id: string;
  readonly name: string;
  readonly build: Build;
}
