// How far running code is to go, and how it comes back.
import type { Spot } from "../../symbols/program/index.js";
import type { Ending } from "../outside/outside.js";
import type { Plan } from "./versions.js";

/** The innermost frame has come to an instruction. */
export interface Arrival {
  readonly kind: "arrival";
  /** The instruction, or the function of the host, that has just run alone and may have changed what is watched. */
  readonly writer?: Spot | string;
}

export interface Trap {
  readonly kind: "trap";
  readonly reason: string;
  /** Whether a script has called `trap`. The reason may then have several lines. */
  readonly isOfScript?: boolean;
  /** Whether the host went on after it. */
  readonly isCaught?: boolean;
  /** Whether the frames are lost. */
  readonly isFatal?: boolean;
}

/** The innermost frame is in a call of the host, in which the next stride goes on waiting. */
interface Wait {
  readonly kind: "wait";
}

export type Pause = Arrival | Wait | Trap | Ending;

/** What running code asks the debugger. */
export interface Observer {
  wantsToStop(): boolean;
  /** Asked when the host has had its turn. */
  seesChange(): boolean;
  watchesMemory(start: bigint, end: bigint): boolean;
  watchesGlobal(global: number): boolean;
}

export const ARRIVAL: Arrival = { kind: "arrival" };
export const STACK_OVERFLOW: Trap = { kind: "trap", reason: "stack overflow" };

export const FREELY: Plan = { key: "freely" };
export const ONE_INSTRUCTION: Plan = {
  key: "one",
  stopsAt: () => true,
  entersCalls: true,
  isUnguarded: true,
};
