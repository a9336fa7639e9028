// The sites of `wasm:block` and `wasm:run`.
import type { Control } from "../../wasm/control.js";
import type { Event } from "../events/events.js";
import type { Application } from "../events/place.js";
import { importsWasi } from "../../wasm/module.js";
import { OP, type Opcode } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { findPossibleTraps } from "../../wasm/traps.js";
import { arrival, before } from "./points.js";

export interface Boundary {
  readonly point: number;
  readonly instructionCount?: number;
}

/** By the index of the instruction that a report names. */
export type Boundaries = ReadonlyMap<number, Boundary>;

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
  const ends = new Map<number, Boundary>();
  let [instructionCount, sawBoundary] = [0, false];
  for (let index = 0; index < code.length; index++) {
    const opcode = code.opcode(index);
    if (isBoundary(opcode)) {
      const isInnerEnd = opcode === OP.end && index < code.length - 1;
      if (sawBoundary || instructionCount > 0)
        ends.set(index, { point: isInnerEnd ? arrival(index + 1) : before(index), instructionCount });
      [instructionCount, sawBoundary] = [0, true];
    } else if (isTerminator(opcode)) {
      ends.set(index, { point: before(index), instructionCount: instructionCount + 1 });
      instructionCount = 0;
    } else {
      instructionCount++;
      if (callsProcExit(code, index)) ends.set(index, { point: before(index), instructionCount });
    }
  }
  return ends;
}

export function blockStarts(code: Code, { live }: Control): Boundaries {
  const starts = new Map<number, Boundary>();
  for (let index = 0; index < code.length; index++) {
    const follows = index === 0 || isTerminator(code.opcode(index - 1)) || isBoundary(code.opcode(index - 1));
    if (follows && live[index]) starts.set(index, { point: arrival(index) });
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
  const starts = new Map<number, Boundary>();
  for (let [index, start] = [0, 0]; index < code.length; index++) {
    if (!control.live[index]) start = index + 1;
    else if (endsStraightLine(code, control, index, isReplaceable)) {
      starts.set(start, { point: before(start), instructionCount: index + 1 - start });
      start = index + 1;
    }
  }
  return starts;
}

/** Splits each block ahead of the instructions for which `startsAnew` holds. */
export function splitAt(blocks: Boundaries, startsAnew: (index: number) => boolean): Boundaries {
  const parts = new Map<number, Boundary>();
  for (const [first, { instructionCount }] of blocks) {
    const end = first + instructionCount!;
    for (let [start, index] = [first, first + 1]; index <= end; index++) {
      if (index < end && !startsAnew(index)) continue;
      parts.set(start, { point: before(start), instructionCount: index - start });
      start = index;
    }
  }
  return parts;
}

/** The sites of an event of `wasm:run`: the straight-line blocks, their segments, or the parts or lines of those. */
export function splitBlocks({ name }: Event, blocks: Boundaries, code: Code, app: Application): Boundaries {
  if (name === "start") return blocks;
  const traps = findPossibleTraps(code);
  const segments = splitAt(blocks, (index) => traps[index - 1] === 1);
  if (name === "line") {
    return splitAt(segments, (index) => {
      const [last, next] = [index - 1, index].map((at) => app.lines?.at(code.fid, code.pcs[at]));
      return last?.line !== next?.line || last?.file !== next?.file;
    });
  }
  const scope = name === "part" ? app.lines?.debugInfo()?.functionOf(code.fid) : undefined;
  if (!scope?.inner.length) return segments;
  const callAt = (index: number): unknown => scope.inlinedAt(code.pcs[index]).at(-1);
  return splitAt(segments, (index) => callAt(index) !== callAt(index - 1));
}
