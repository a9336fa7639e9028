// What a host can ask of a live instance.
import { EXIT_STATUS_FIELD, EXITED_FIELD, TRAP_REASON_FIELD } from "../state/abi.js";
import { HOST_EXPORT } from "../state/exports.js";
import type { Row } from "../state/row.js";
import { findExport, StateReader, requireExport, type Instrumented } from "./state-reader.js";
import { readRows } from "./rows.js";

/** How a script ended the latest call, if it did. */
export interface Ending {
  /** What it gave to `trap`. */
  readonly trapReason?: string;
  /** What it gave to `exit`. */
  readonly exitStatus?: number;
}

/** The report variables as they are now: those of sites first, then those of the script. */
export function readReport(instance: Instrumented): Row[] {
  const state = new StateReader(instance);
  requireExport(instance, HOST_EXPORT.snapshot)();
  return readRows(state);
}

/** Gives the report variables their initial values again. */
export function resetReport(instance: Instrumented): void {
  requireExport(instance, HOST_EXPORT.reset)();
}

export function readEnding(instance: Instrumented): Ending {
  const state = new StateReader(instance);
  const reason = state.field(TRAP_REASON_FIELD);
  return {
    ...(reason !== 0 && { trapReason: state.string(reason) }),
    ...(state.field(EXITED_FIELD) !== 0 && { exitStatus: state.field(EXIT_STATUS_FIELD) | 0 }),
  };
}

/** Tells builds of an application apart: 16 hex digits of the SHA-256 of the original module. Old modules have none. */
export function readBuild(instance: Instrumented): string | undefined {
  const build = findExport(instance, HOST_EXPORT.build)?.();
  return build === undefined ? undefined : BigInt.asUintN(64, BigInt(build)).toString(16).padStart(16, "0");
}

/** The text of a `str` that a probe passed to its host. */
export function readString(instance: Instrumented, address: number): string {
  return new StateReader(instance).string(address >>> 0);
}
