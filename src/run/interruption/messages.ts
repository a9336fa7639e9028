// What a program's thread and its supervisor say to each other.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Outcome } from "../program.js";
import type { PackedRows } from "./packed-rows.js";

/** The global function through which the supervisor enters the thread. */
export const VISIT = "whammVisit";

export interface StopRequest {
  readonly kind: "stop";
  readonly status: number;
  readonly reason: string;
}

export type Request = { readonly kind: "read" | "reset" } | StopRequest;

export type Phase = "started" | "stopping";

/** The rows of the outcome's report travel beside it. */
export interface PackedOutcome {
  readonly outcome: Outcome;
  readonly rows: PackedRows;
}

export type Reply =
  | { readonly phase: Phase }
  | PackedOutcome
  | { readonly diagnostics: readonly Diagnostic[] }
  | { readonly rows: PackedRows };
