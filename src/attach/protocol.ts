// What a hook, inside the user's program, and the session, inside our command, say to each other.
import type { RecordingPlan } from "../replay/record/plan.js";
import type { SlotState } from "../wasm/slot-state.js";
import type { RecordingNotice } from "./record/notices.js";

/** Exports that only a module built for a hook has. */
export const HOOK_EXPORT = {
  /** A global that calls from outside, and through tables, count down. At 1, or at 0 for sleep, they call `alarm` first. */
  countdown: "whamm:countdown",
  /** A table, by `ALARM_SLOT`. */
  alarm: "whamm:alarm",
  /** The start function, which runs once the instance is known. */
  start: "whamm:deferred-start",
  /** The memory that `whamm:load` reads. */
  image: "whamm:image",
  /** The memory that the imports from `SYSTEM` point into. */
  systemMemory: "whamm:system-memory",
} as const;

/** The module rings as its countdown ends, and ahead of each `memory.atomic.wait`. */
export const ALARM_SLOT = { call: 0, wait: 1 } as const;

/** The probes' own WASI is imported under this name. */
export const SYSTEM = "whamm:system";

/** A copy of an image leaves out the blocks of this many bytes that are all zeros. */
export const IMAGE_BLOCK = 1024;

/**
 * A reset is a lease that runs out. Ahead of the first call of each task, a thread makes sure that it has asked for the
 * number of resets within about `EPOCH_AGE_MS`. The session confirms a reset only after `RESET_WAIT_MS`. So whatever
 * starts after that finds the thread reset, however slow the machine is.
 */
export const [EPOCH_AGE_MS, RESET_WAIT_MS] = [250, 750];

/** An instrumented module. Its parts are the module, then one for each companion. */
export interface Build {
  /** Side modules and imported libraries, by the name that they are imported under. Each may import those before it. */
  readonly companions: readonly string[];
  /** For each exported memory that has moved to a side module, the name of that. */
  readonly movedMemories: Readonly<Record<string, string>>;
  /** Whether there are probes on `wasm:end` or `wasm:report`. */
  readonly hasEnding: boolean;
  /** The functions from this index on are not the application's. */
  readonly firstAdded: number;
  /** For each export of the original module, the index of its item there. That of a function is its `name`. */
  readonly exportIndices?: readonly number[];
  /** Only under `--record`. */
  readonly recording?: RecordingPlan | { readonly refusal: string };
}

export interface ModuleReply {
  /** Absent if the session does not know the module. */
  readonly id?: string;
  /** Absent if the module is to run as it is. */
  readonly build?: Build;
}

/** What may tell the name of a module's file. */
export interface Clues {
  /** Files of its size that the program has read. */
  readonly paths?: readonly string[];
  /** The scripts that were running as it was compiled. */
  readonly scripts?: readonly string[];
  readonly url?: string;
}

/** Asks for the instrumented form of the module in its part, or of one that was sent with that key before. */
export interface ModuleRequest {
  readonly type: "module";
  /** The hook makes it up, so that it can compile the program's own module while it waits. */
  readonly key: string;
  readonly clues?: Clues;
  readonly hasMultiMemory: boolean;
}

export interface Sender {
  readonly thread: string;
  /** Counts a thread's messages, which a browser may deliver in any order. */
  readonly sequence: number;
  readonly pid?: number;
}

/** Each has two parts: the numbers of the image's blocks, and their bytes. */
export interface InstanceState {
  readonly number: number;
  readonly module: string;
  readonly imageSize: number;
  /** What its `wasm:report` probes printed. */
  readonly text?: string;
}

export interface Snapshot extends Sender {
  readonly type: "snapshot";
  /** The number of resets that these states have seen. */
  readonly epoch: number;
  /** Each takes the place of that instance's earlier state. */
  readonly states: readonly InstanceState[];
  /** Instances that have been collected, so that their last state is final. */
  readonly gone: readonly number[];
  /** The modules that go on running. */
  readonly running: readonly string[];
  readonly isLast: boolean;
}

export type Notice =
  | Snapshot
  | RecordingNotice
  /** From now on the thread has something to lose. */
  | (Sender & { readonly type: "running"; readonly running: readonly string[] })
  /** Without a reason, the session knows it. */
  | { readonly type: "unprobed"; readonly module: string; readonly reason?: string }
  /** Something that makes the report incomplete. */
  | { readonly type: "loss"; readonly module: string; readonly reason: string }
  | TrapNotice
  | { readonly type: "output"; readonly stream: 1 | 2 };

export type Message = ModuleRequest | Notice;

/** A script has called `trap`, or a trap that nothing has caught ends the thread. */
export interface TrapNotice {
  readonly type: "trap";
  readonly reason: string;
  readonly isUncaught?: boolean;
  /** A line for each frame, innermost first. */
  readonly stack: readonly string[];
  /** Those in which it may have happened. */
  readonly instances: readonly { readonly module: string; readonly slot?: SlotState }[];
}
