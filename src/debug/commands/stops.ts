// What the user is told when a program stops.
import { isThrow } from "../../wasm/control.js";
import { signatureOf } from "../../wasm/signature.js";
import { callText, type Call } from "../calls.js";
import { spotOf } from "../machine/frame.js";
import type { Trap } from "../machine/pause.js";
import { finalLines } from "../probes/report.js";
import type { Stop } from "../run.js";
import type { Session } from "../session.js";
import { keyOfPath } from "../stepping.js";
import { changeLines, complainOfConditions, endingText, trapLines } from "../stop-text.js";
import { showDisplays } from "./displays.js";
import { operandRows, positionLines } from "./views.js";

export interface StopView {
  /** The call that the user has seen, and needs no heading for. */
  readonly known?: string;
  readonly withInstruction?: boolean;
  /** Lines to show after the position. */
  readonly notes?: readonly string[];
}

/** It stays the same when the run goes back and makes the frame anew. */
export const identityOf = ({ symbols }: Session, call?: Call): string | undefined =>
  call && `${call.frame.birth} ${keyOfPath(symbols.inlinedAt(spotOf(call.frame)).slice(0, call.inlined))}`;

function showTrap(session: Session, call: Call, trap: Trap): void {
  const { frame } = call;
  const [reason, ...notes] = trapLines(session, trap);
  const { code } = frame.layout;
  const instruction = code.instruction(frame.index);
  const rows = operandRows(session, frame).slice(0, signatureOf(code, instruction).operands.length).reverse();
  session.say(`Trap: ${reason}`, ...notes, callText(session, call), ...positionLines(session, call, true));
  if (reason === "stack overflow") return session.say(`There are ${session.machine.frames.length} frames.`);
  if (rows.length > 0)
    session.say(`Operands: ${rows.map(([name, , value]) => `${name} = ${value}`).join(", ")}`);
  if (trap.isCaught) return session.say("The host went on after this, and so does `continue`.");
  const canChange = rows.length > 0 && !isThrow(instruction.opcode);
  session.say(
    `To go on, ${canChange ? "`set` an operand, " : ""}\`skip\` the instruction or \`return\`. Then \`continue\`.`,
  );
}

function showPlace(session: Session, call: Call, stop: Stop, { known, withInstruction }: StopView): void {
  if (stop.kind === "trap") return showTrap(session, call, stop);
  if (stop.kind === "panic") session.say(`Stopped at ${stop.reason}. Frame ${session.level} is selected.`);
  if (stop.kind === "interrupt") session.say("Interrupted.");
  if (stop.kind === "beginning")
    session.say("No more history: this is the earliest that is known of the run.");
  const hits = "hits" in stop ? stop.hits : [];
  complainOfConditions(session, stop);
  const heading = hits.length > 0 ? `Breakpoint ${hits.map(({ point }) => point.id).join(" and ")}, ` : "";
  if (stop.kind !== "goal" || identityOf(session, call) !== known)
    session.say(heading + callText(session, call));
  session.sayAll(positionLines(session, call, withInstruction));
}

export function showStop(session: Session, stop: Stop, view: StopView = {}): void {
  const [ending, call] = [endingText(session, stop), session.selected];
  session.sayAll([...changeLines(session, stop), ...(ending ? [ending] : []), ...finalLines(session, stop)]);
  if (!call) return;
  showPlace(session, call, stop, view);
  session.sayAll(view.notes ?? []);
  showDisplays(session);
}
