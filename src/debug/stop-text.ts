// What a stop means, in words that suit a terminal and an editor.
import { failedCallAt, failedCallText, isIndirectCall, isTableTrap } from "../run/indirect-calls.js";
import { describeTrap } from "../run/trap-description.js";
import type { ValType } from "../wasm/types.js";
import type { Hit, Point } from "./breakpoints.js";
import type { Raw } from "./code/transfer.js";
import type { Trap } from "./machine/pause.js";
import type { Stop } from "./run.js";
import type { Session } from "./session.js";
import { valueText } from "./values/printer.js";
import { valueOfRaw } from "./values/storage.js";

const resultsText = (session: Session, types: readonly ValType[], values: readonly Raw[]): string =>
  types.map((type, at) => valueText(session, valueOfRaw(type, values[at]))).join(", ");

function failedCallLines({ machine, build }: Session): string[] {
  const frame = machine.frames.at(-1);
  if (!frame || !isIndirectCall(frame.layout.code, frame.index)) return [];
  const { code } = frame.layout;
  const [, table] = code.instruction(frame.index).values;
  const [top, tableSize] = [frame.operands.at(-1) as number | bigint, Number(machine.table(table).length)];
  const slot = typeof top === "bigint" ? Number(BigInt.asUintN(64, top)) : top >>> 0;
  const callee = machine.tableItem(table, slot);
  const index = callee ? (machine.originalFidOf(callee) ?? Infinity) : undefined;
  return [
    `  ${failedCallText(failedCallAt(code, frame.index, { slot, tableSize, index }), build.app.module)}`,
  ];
}

/** The reason, and then what more is known of it. */
export function trapLines(session: Session, { reason, isOfScript }: Trap): string[] {
  const { build, settings } = session;
  if (!isOfScript) return [reason, ...(isTableTrap(reason) ? failedCallLines(session) : [])];
  const { sourceMap, debugFile } = settings;
  const module = { bytes: build.app.module.bytes, sourceMap, debugFile };
  const { message, notes = [] } = describeTrap({ kind: "script", reason, frames: [] }, module);
  return [message, ...notes.map((note) => `  ${note}`)];
}

/** Undefined if the run can go on. */
export function endingText(session: Session, stop: Stop): string | undefined {
  if (stop.kind === "end") return stop.reason;
  if (stop.kind === "trap" && stop.isFatal)
    return `The program has ended with a trap: ${trapLines(session, stop)[0]}`;
  if (stop.kind !== "exit") return undefined;
  if (!stop.returned) return `The program exited with status ${stop.status}.`;
  const { name, types, values } = stop.returned;
  return `${name} returned${types.length > 0 ? ` ${resultsText(session, types, values)}` : ""}.`;
}

/** What has become of watchpoints. */
export function changeLines({ symbols }: Session, stop: Stop): string[] {
  if (stop.kind === "expiry")
    return stop.expired.map(
      ({ id, label }) => `Watchpoint ${id} is deleted, since the frame of ${label} has ended.`,
    );
  const [writer, changes = []] = ["writer" in stop && stop.writer, "changes" in stop ? stop.changes : []];
  const cause = writer ? `, by ${typeof writer === "string" ? writer : symbols.describe(writer)}` : "";
  return changes.map(
    ({ point: { id, label, describe }, old, current }) =>
      `Watchpoint ${id}, ${label} changed from ${describe(old)} to ${describe(current)}${cause}`,
  );
}

/** Of watchpoints, and then of breakpoints. */
export function hitsOf(stop: Stop): Hit<Point>[] {
  return [...(stop.kind === "watchpoint" ? stop.changes : []), ...("hits" in stop ? stop.hits : [])];
}

export function complainOfConditions({ settings }: Session, stop: Stop): void {
  for (const { point, failure } of hitsOf(stop)) {
    if (!failure) continue;
    const message = `the condition of ${point.kind}point ${point.id} failed: ${failure[0].message}`;
    settings.complain([{ ...failure[0], message }]);
  }
}
