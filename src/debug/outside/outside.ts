// The host of a program, as the debugger sees it. It calls nothing itself: it says what it would do next. So the
// debugger can hold every frame as data, and can take the host back to an earlier state.
import type { ExternalKind } from "../../wasm/entries.js";
import type { ValType } from "../../wasm/types.js";
import type { Raw } from "../code/transfer.js";
import type { Thrown } from "../machine/frame.js";

interface Returned {
  readonly name: string;
  readonly types: readonly ValType[];
  readonly values: readonly Raw[];
}

export type Ending =
  | { readonly kind: "exit"; readonly status: number; readonly returned?: Returned }
  /** A recording has nothing more to say. The frames stay to be looked at. */
  | { readonly kind: "end"; readonly reason: string };

export type HostStep =
  | { readonly kind: "call"; readonly fid: number; readonly args: readonly Raw[] }
  | { readonly kind: "return"; readonly types: readonly ValType[]; readonly values: readonly Raw[] }
  | { readonly kind: "throw"; readonly thrown: Thrown }
  /** A sleep or a wait for input, which the debugger has broken off. */
  | { readonly kind: "wait"; readonly goOn: () => HostStep }
  | Ending;

/** How a call that the host made has ended. */
export type Outcome =
  | { readonly kind: "returned"; readonly values: readonly Raw[] }
  | { readonly kind: "threw"; readonly thrown: Thrown }
  | { readonly kind: "trapped" };

export type Items = (kind: ExternalKind, index: number) => WebAssembly.ExportValue;

export type OnSetSlot = (table: number, slot: number) => void;

/** What the host's functions do: `name` is for messages, and `enter` gives the host's first step. */
export type HostCall = (name: string, enter: () => HostStep) => unknown;

export interface Outside<Cursor = unknown> {
  /** The export that the user asked for, or else the one that runs the program, if either is known. */
  readonly entry?: { readonly name: string; readonly isInvoked: boolean };
  /** Whether it may write to tables. */
  readonly changesTables: boolean;
  /** Those that belong to the instance's state, but not to its module. */
  readonly memories?: readonly WebAssembly.Memory[];
  /** For a fresh instance, which `attach` then brings. */
  imports(onCall: HostCall): WebAssembly.Imports;
  attach(items: Items, onSetSlot: OnSetSlot): void;
  /** Without an outcome, the first step of the run. */
  next(outcome?: Outcome): HostStep;
  /** Whether the host would go on after this. */
  survives(outcome: Outcome): boolean;
  save(): Cursor;
  restore(cursor: Cursor): void;
  /** From here the program may go another way. Gives a warning, if something outside cannot be taken back. */
  fork(): string | undefined;
  /** The memory that it needs to come back to a cursor. */
  bytesSince(cursor: Cursor): number;
  forgetBefore(cursor: Cursor): void;
}
