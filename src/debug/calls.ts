// The calls under way as the user sees them: the frames, and the calls that were inlined into those.
import { OPTIMIZED_OUT } from "../symbols/dwarf/notation.js";
import { Names } from "./expressions/names.js";
import { goCallsOf, type Activation } from "./go/goroutines.js";
import { goParametersText } from "./go/values.js";
import { spotOf, type Frame } from "./machine/frame.js";
import type { Subject } from "./values/members.js";
import { orError, valueText, type Style } from "./values/printer.js";
import { valueOfRaw } from "./values/storage.js";

export interface Call {
  readonly frame: Frame;
  /** The frame's position, from the outermost. A call of Go that has left the Wasm stack has -1, and no locals. */
  readonly depth: number;
  /** In a Go program, its place on the goroutine's stack. */
  readonly activation?: Activation;
  /** How many inlined calls deep it lies in the frame. */
  readonly inlined: number;
  /** Whether the stop is on the function, and not on a line that starts at the same instruction. */
  readonly isAtCall?: boolean;
}

const PARAMETER_BUDGET = 6;

/** Innermost first. The innermost frame may stand at the start of inlined calls that the user has not `entered`. */
export function* callsOf(subject: Subject, entered: number, isAtCall = false): Generator<Call> {
  const [{ symbols }, { frames }] = [subject, subject.machine];
  if (symbols.lines?.go) {
    for (const call of goCallsOf(subject)) yield { ...call, inlined: 0 };
    return;
  }
  for (let depth = frames.length - 1; depth >= 0; depth--) {
    const frame = frames[depth];
    const [{ length }, isInnermost] = [symbols.inlinedAt(spotOf(frame)), depth === frames.length - 1];
    for (let inlined = isInnermost ? Math.min(entered, length) : length; inlined >= 0; inlined--)
      yield { frame, depth, inlined, isAtCall: isAtCall && isInnermost };
  }
}

export function namesIn({ symbols }: Subject, call?: Call): Names {
  const viewpoint = call && { ...spotOf(call.frame), isAtCall: call.isAtCall };
  return new Names(symbols, viewpoint, call?.inlined, call?.frame.operands.length);
}

export function variableText(
  subject: Subject,
  names: Names,
  name: string,
  frame?: Frame,
  style?: Style,
): string {
  return orError(() =>
    valueText(subject, names.require(name)(subject, frame), { unit: names.scope?.entry.unit, ...style }),
  );
}

/** Those of the source, or else the locals that they came in. */
function parametersText(subject: Subject, call: Call): string {
  const [{ frame }, { symbols }] = [call, subject];
  const { code } = frame.layout;
  if (symbols.lines?.go) return goParametersText(subject, code.fid, call.activation);
  const names = namesIn(subject, call);
  const style = { isBrief: true, budget: PARAMETER_BUDGET };
  if (names.scope && symbols.describesVariables(names.scope)) {
    const declared = names.variables.filter(({ isParameter }) => isParameter);
    return declared
      .map(({ name }) => `${name}=${variableText(subject, names, name, frame, style)}`)
      .join(", ");
  }
  if (call.inlined > 0) return "";
  const texts = code.type.params.map((type, local) => {
    const name = symbols.localName(code.fid, local);
    // The source's function keeps its parameters, wherever the optimiser puts them.
    if (names.scope && !symbols.flow(code.fid).holdsSince(frame.index, local, -Infinity, Infinity))
      return OPTIMIZED_OUT;
    return (name ? `${name}=` : "") + valueText(subject, valueOfRaw(type, frame.locals[local]), style);
  });
  return texts.join(", ");
}

export function callText(subject: Subject, call: Call): string {
  const [{ symbols }, spot] = [subject, spotOf(call.frame)];
  const name = call.inlined > 0 ? symbols.nameAt(spot, call.inlined) : symbols.address(spot);
  return `${name} (${parametersText(subject, call)})${symbols.lineSuffix(spot, call.inlined)}`;
}
