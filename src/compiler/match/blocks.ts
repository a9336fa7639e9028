// The sites of `wasm:block` and `wasm:run`.
import type { Control } from "../../wasm/control.js";
import type { Event } from "../events/events.js";
import type { Application } from "../events/place.js";
import { importsWasi } from "../../wasm/module.js";
import { OP, type Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { canTrap } from "../../wasm/traps.js";
import { arrival, before } from "./points.js";

export interface Boundary {
  /** The instruction that a report names. */
  readonly index: number;
  readonly point: number;
  readonly instructionCount: number | undefined;
}

/** In the order of their instructions. */
export type Boundaries = readonly Boundary[];

export const boundary = (index: number, point: number, instructionCount?: number): Boundary => ({
  index,
  point,
  instructionCount,
});

export function callsProcExit(code: Code, index: number): boolean {
  const opcode = code.opcode(index);
  return opcode === OP.call && importsWasi(code.module, code.firstIndex(index), "proc_exit");
}

const isTerminator = (opcode: Opcode): boolean =>
  opcode === OP.if ||
  opcode.flow === "arm" ||
  opcode.flow === "branch" ||
  (opcode.flow === "leave" && opcode !== OP.throw_ref);
const isBoundary = (opcode: Opcode): boolean => opcode === OP.loop || opcode === OP.end;

/** whamm's sites, empty blocks included. */
export function blockEnds(code: Code): Boundaries {
  const ends: Boundary[] = [];
  let [instructionCount, sawBoundary] = [0, false];
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (isBoundary(opcode)) {
      const isInnerEnd = opcode === OP.end && index < code.length - 1;
      if (sawBoundary || instructionCount > 0)
        ends.push(boundary(index, isInnerEnd ? arrival(index + 1) : before(index), instructionCount));
      instructionCount = 0;
      sawBoundary = true;
    } else if (isTerminator(opcode)) {
      ends.push(boundary(index, before(index), instructionCount + 1));
      instructionCount = 0;
    } else {
      instructionCount++;
      if (callsProcExit(code, index)) ends.push(boundary(index, before(index), instructionCount));
    }
  }
  return ends;
}

export function blockStarts(code: Code, { live }: Control): Boundaries {
  const starts: Boundary[] = [];
  for (let index = 0; index < code.length; index++) {
    const follows = index === 0 || isTerminator(code.opcode(index - 1)) || isBoundary(code.opcode(index - 1));
    if (follows && live[index]) starts.push(boundary(index, arrival(index)));
  }
  return starts;
}

/** Whether the instruction may not be followed by the next, or the next may be reached from elsewhere. */
export function endsStraightLine(
  code: Code,
  control: Control,
  index: number,
  isReplaceable: (opcode: Opcode) => boolean,
): boolean {
  const opcode = code.opcode(index);
  if (opcode.flow === undefined) return false;
  if (opcode.flow === "open")
    return opcode === OP.if || isReplaceable(opcode) || (opcode === OP.loop && control.targeted[index] === 1);
  const opener = opcode.flow === "close" ? control.partner[index] : -1;
  if (opener < 0) return true;
  const construct = code.opcode(opener);
  if (construct === OP.if || construct === OP.try || isReplaceable(construct)) return true;
  return construct !== OP.loop && control.targeted[opener] === 1;
}

export function straightLineStarts(
  code: Code,
  control: Control,
  isReplaceable: (opcode: Opcode) => boolean,
): Boundaries {
  const starts: Boundary[] = [];
  for (let index = 0, start = 0; index < code.length; index++) {
    if (!control.live[index]) start = index + 1;
    else if (endsStraightLine(code, control, index, isReplaceable)) {
      starts.push(boundary(start, before(start), index + 1 - start));
      start = index + 1;
    }
  }
  return starts;
}

/** Splits each block ahead of the instructions for which `startsAnew` holds. */
export function splitAt(blocks: Boundaries, startsAnew: (index: number) => boolean): Boundaries {
  const parts: Boundary[] = [];
  for (const { index: first, instructionCount } of blocks) {
    const end = first + instructionCount!;
    for (let start = first, index = first + 1; index <= end; index++) {
      if (index < end && !startsAnew(index)) continue;
      parts.push(boundary(start, before(start), index - start));
      start = index;
    }
  }
  return parts;
}

/** The sites of an event of `wasm:run`: the straight-line blocks, their segments, or the parts or lines of those. */
export function splitBlocks({ name }: Event, blocks: Boundaries, code: Code, app: Application): Boundaries {
  if (name === "start") return blocks;
  const segments = splitAt(blocks, (index) => canTrap(code.opcode(index - 1)));
  if (name === "line") {
    return splitAt(segments, (index) => {
      const last = app.lines?.at(code.fid, code.pcs[index - 1]);
      const next = app.lines?.at(code.fid, code.pcs[index]);
      return last?.line !== next?.line || last?.file !== next?.file;
    });
  }
  const scope = name === "part" ? app.lines?.debugInfo()?.functionOf(code.fid) : undefined;
  if (!scope?.inner.length) return segments;
  const callAt = (index: number): unknown => scope.inlinedAt(code.pcs[index]).at(-1);
  return splitAt(segments, (index) => callAt(index) !== callAt(index - 1));
}
