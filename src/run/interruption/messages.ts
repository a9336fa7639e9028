// What a program's thread and its supervisor say to each other.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Row } from "../../state/row.js";
import type { Outcome } from "../program.js";

/** The global function through which the supervisor enters the thread. */
export const VISIT = "whammVisit";

export interface StopRequest {
  readonly kind: "stop";
  readonly status: number;
  readonly reason: string;
}

export type Request = { readonly kind: "read" | "reset" } | StopRequest;

export type Phase = "started" | "stopping";

export type Reply =
  | { readonly phase: Phase }
  | { readonly outcome: Outcome }
  | { readonly diagnostics: readonly Diagnostic[] }
  | { readonly rows: readonly Row[] };
