// What the bundlers' plugin and the watcher agree on.
import type { Build } from "../protocol.js";

/**
 * `Symbol.for(WATCHER_KEY)` names the global that holds a thread's watcher, so that several copies of our code share
 * one.
 */
export const WATCHER_KEY = "whamm:watcher";

/**
 * A shipped module, which the plugin writes, is the original with custom sections added, so that it runs unchanged in a
 * thread without the watcher. The sections of this name hold a `Shipment` as JSON, then the linker, then each companion,
 * and last the instrumented module as a `DIFFERENCE` from the original.
 */
export const SHIPMENT_SECTION = "whamm:shipment";

/**
 * A difference is a row of steps and a trailer, with numbers of 32 bits. A step says how many new bytes follow it, how
 * far to move in the original, and how many bytes to copy from there after the new ones. The trailer ends the file. It
 * holds the mark, and the sizes of the steps, of the instrumented module and of the file.
 */
export const DIFFERENCE = { mark: 0x6d616877, stepSize: 12, trailerSize: 16 } as const;

/**
 * Imports for the probes would move every function's index, and so make the difference large. The instrumented module
 * calls those functions through a table that it exports under this name. The linker is a small module that imports the
 * functions, and the table as `LINKED_TABLE.LINKED_TABLE`, and fills the table.
 */
export const LINKED_TABLE = "whamm:linked";

export interface Shipment {
  /** Modules with the same id have the same rows. */
  readonly id: string;
  readonly name: string;
  readonly build: Build;
}
