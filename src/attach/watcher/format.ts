// What the bundlers' plugin and the watcher agree on.
import type { Build } from "../protocol.js";

/** `Symbol.for` this is the global that holds a thread's watcher, which several copies of our code may ask for. */
export const WATCHER_KEY = "whamm:watcher";

/**
 * A shipped module is one file with the imports of the original, so that it fits wherever that did. Its custom
 * sections of this name hold a `Shipment` as JSON, then the linker, then each companion.
 */
export const SHIPMENT_SECTION = "whamm:shipment";

/**
 * A shipped module calls what its probes would import through the table that it exports under this name. The linker is
 * a module that imports those functions, and the table as `LINKED_TABLE.LINKED_TABLE`, and puts the former in the latter.
 */
export const LINKED_TABLE = "whamm:linked";

export interface Shipment {
  /** Modules with the same id have the same rows. */
  readonly id: string;
  readonly name: string;
  readonly build: Build;
}
