// The messages between a hook and the session. The hook is our code in a thread of the user's program. The session, in
// the `whamm` process, instruments modules for the hooks and adds up their snapshots.
import type { RecordingPlan } from "../replay/record/plan.js";
import type { SlotState } from "../wasm/slot-state.js";
import type { RecordingNotice } from "./record/notices.js";

/** Exports that only a module built for a hook has. */
export const HOOK_EXPORT = {
  /**
   * A global that each call of an export, or of a function in a table, counts down. If it is at most 1, the call first
   * goes to the hook through `alarm`. At 0, which means that the hook has released the instance, the end of a wait does
   * so too.
   */
  countdown: "whamm:countdown",
  /** A table of the hook's callbacks, indexed by `ALARM_SLOT`. */
  alarm: "whamm:alarm",
  /** The start function. The hook calls it after instantiation, once it has the instance's exports. */
  start: "whamm:deferred-start",
  /** The memory that `whamm:load` reads. */
  stateMemory: "whamm:image",
  /** The memory that the imports from `SYSTEM` point into. */
  systemMemory: "whamm:system-memory",
} as const;

/** The module calls the first when its countdown ends, and the second ahead of each `memory.atomic.wait`. */
export const ALARM_SLOT = { call: 0, wait: 1 } as const;

/** The probes' own WASI is imported under this name. */
export const SYSTEM = "whamm:system";

/** A snapshot holds the probes' state in blocks of this many bytes, and leaves out those that are all zeros. */
export const STATE_BLOCK = 1024;

/**
 * Threads learn of a reset of the report by asking for the epoch, which is the number of resets so far. Ahead of the
 * first call in each task of its event loop, a thread makes sure that its epoch is at most about `EPOCH_AGE_MS` old.
 * The session confirms a reset only after `RESET_WAIT_MS`. So any work that starts after that finds its thread reset,
 * however slow the machine is.
 */
export const [EPOCH_AGE_MS, RESET_WAIT_MS] = [250, 750];

/** Describes an instrumented module. The parts of its message are the module's bytes, and then those of each companion. */
export interface Build {
  /** Side modules and imported libraries, by the name that they are imported under. Each may import those before it. */
  readonly companions: readonly string[];
  /** For each exported memory that has moved to a side module, the name of that module. */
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

/** Hints from which the session finds a module's file, and so its name. */
export interface OriginHints {
  /** Files of the module's size that the program has read. */
  readonly paths?: readonly string[];
  /** The scripts that were running as it was compiled. */
  readonly scripts?: readonly string[];
  readonly url?: string;
}

/**
 * Asks for the instrumented form of a module: the one in the message's part, or one that was sent with the same key
 * before.
 */
export interface ModuleRequest {
  readonly type: "module";
  /** The hook chooses it, so that it can tag and compile the program's own module while it waits for the reply. */
  readonly key: string;
  readonly originHints?: OriginHints;
  readonly hasMultiMemory: boolean;
}

export interface Sender {
  readonly thread: string;
  /** Counts a thread's messages, which a browser may deliver in any order. */
  readonly sequence: number;
  readonly pid?: number;
}

/** The probes' state in one instance. It takes two parts of the message: the numbers of its blocks, and their bytes. */
export interface InstanceState {
  readonly number: number;
  readonly module: string;
  readonly stateSize: number;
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
  /** The modules that go on running, so that this snapshot does not hold all that they will count. */
  readonly running: readonly string[];
  readonly isLast: boolean;
}

export type Notice =
  | Snapshot
  | RecordingNotice
  /** These modules have begun to run, so counts are lost if the thread ends without another snapshot. */
  | (Sender & { readonly type: "running"; readonly running: readonly string[] })
  /** The module runs without probes. `reason` is absent if the session knows why. */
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
  /** The instances in which it may have happened. */
  readonly instances: readonly { readonly module: string; readonly slot?: SlotState }[];
}
