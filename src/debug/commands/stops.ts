// What the user is told when a program stops.
import { isThrow } from "../../wasm/control.js";
import { signatureOf } from "../../wasm/signature.js";
import type { Hit } from "../breakpoints.js";
import type { Frame } from "../machine/frame.js";
import type { Stop } from "../run.js";
import type { Session } from "../session.js";
import { rawText } from "../values.js";
import { frameText, operandRows, positionLines } from "./views.js";

export interface StopView {
  /** The frame that the user has seen, and needs no heading for. */
  readonly known?: Frame;
  readonly withInstruction?: boolean;
}

function showHits(session: Session, hits: readonly Hit[]): string {
  for (const { breakpoint, failure } of hits) {
    if (!failure) continue;
    const message = `the condition of breakpoint ${breakpoint.id} failed: ${failure[0].message}`;
    session.settings.complain([{ ...failure[0], message }]);
  }
  return hits.length > 0 ? `Breakpoint ${hits.map(({ breakpoint }) => breakpoint.id).join(" and ")}, ` : "";
}

function showTrap(session: Session, frame: Frame, reason: string): void {
  const { code } = frame.layout;
  const instruction = code.instruction(frame.index);
  const rows = operandRows(session, frame).slice(0, signatureOf(code, instruction).operands.length).reverse();
  session.say(`Trap: ${reason}`, frameText(session, frame), ...positionLines(session, frame, true));
  if (reason === "stack overflow") return session.say(`There are ${session.machine.frames.length} frames.`);
  if (rows.length > 0)
    session.say(`Operands: ${rows.map(([name, , value]) => `${name} = ${value}`).join(", ")}`);
  const canChange = rows.length > 0 && !isThrow(instruction.opcode);
  session.say(
    `To go on, ${canChange ? "`set` an operand, " : ""}\`skip\` the instruction or \`return\`. Then \`continue\`.`,
  );
}

function showExit(session: Session, { status, results }: Extract<Stop, { kind: "exit" }>): void {
  const { entry } = session.run;
  if (!results) return session.say(`The program exited with status ${status}.`);
  const texts = entry!.type.results.map((type, at) => rawText(session.build, type, results[at]));
  session.say(`${entry!.name} returned${texts.length > 0 ? ` ${texts.join(", ")}` : ""}.`);
}

export function showStop(session: Session, stop: Stop, { known, withInstruction }: StopView = {}): void {
  if (stop.kind === "exit") return showExit(session, stop);
  if (stop.kind === "trap" && stop.isFatal)
    return session.say(`The program has ended with a trap: ${stop.reason}`);
  const frame = session.requireFrame();
  if (stop.kind === "trap") return showTrap(session, frame, stop.reason);
  if (stop.kind === "interrupt") session.say("Interrupted.");
  if (stop.kind === "expiry")
    for (const { id, label } of stop.expired)
      session.say(`Watchpoint ${id} is deleted, since the frame of ${label} has ended.`);
  if (stop.kind === "watchpoint") {
    const writer = stop.writer ? `, by ${session.symbols.describe(stop.writer)}` : "";
    for (const {
      watchpoint: { id, label, describe, last },
      old,
    } of stop.changes)
      session.say(`Watchpoint ${id}, ${label} changed from ${describe(old)} to ${describe(last)}${writer}`);
  }
  const heading = "hits" in stop ? showHits(session, stop.hits) : "";
  if (stop.kind !== "goal" || frame !== known) session.say(heading + frameText(session, frame));
  session.sayAll(positionLines(session, frame, withInstruction));
}
