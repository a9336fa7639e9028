// The calls of a Go program. To switch goroutines, or to grow a stack, Go unwinds the whole Wasm stack, and a loop at its
// bottom then resumes one call at a time. So only the goroutine's own stack, in memory, knows all the calls.
import { GO_GLOBAL, RETURN_ADDRESS_SIZE, splitAddress } from "../../symbols/go/frame.js";
import type { Spot } from "../../symbols/program/index.js";
import { OP } from "../../wasm/opcodes/index.js";
import { spotsOf } from "../code/spots.js";
import { spotOf, type Frame } from "../machine/frame.js";
import type { Subject } from "../values/members.js";
import type { Symbols } from "../symbols.js";

/** One call. It stays the same when its frame leaves the Wasm stack, and when the goroutine's stack is moved. */
export interface Activation {
  readonly goroutine: number;
  /** From the top of the goroutine's stack down to the call's return address. */
  readonly height: number;
}

/** Where a goroutine's record has the top of its stack. */
const STACK_TOP = 8;
const RESUMING_LOOPS = ["wasm_pc_f_loop", "wasm_pc_f_loop_export"];

export const isResumingLoop = (symbols: Symbols, frame?: Frame): boolean =>
  frame !== undefined && RESUMING_LOOPS.includes(symbols.name(frame.layout.code.fid));

/** The instructions that resume a call. */
export function resumingSpots(symbols: Symbols): Spot[] {
  const loops = RESUMING_LOOPS.flatMap((name) => symbols.functionsNamed(name)).map((fid) =>
    symbols.code(fid),
  );
  return spotsOf(loops, (opcode) => opcode === OP.call_indirect);
}

function wordAt({ machine: { memory } }: Subject, address: number): number {
  const fits = address >= 0 && address + 8 <= memory.length;
  return fits ? Number(new DataView(memory.buffer).getBigUint64(address, true)) : 0;
}

const currentGoroutine = ({ machine }: Subject): number => Number(machine.readGlobal(GO_GLOBAL.goroutine));

/** Where the call's return address lies now. Its arguments follow. */
export const addressOfCall = (subject: Subject, { goroutine, height }: Activation): number =>
  wordAt(subject, goroutine + STACK_TOP) - height;

/** The activation whose return address lies so far above the stack pointer. */
export function activationAbove(subject: Subject, bytes: number): Activation {
  const [goroutine, pointer] = [
    currentGoroutine(subject),
    subject.machine.readGlobal(GO_GLOBAL.stackPointer),
  ];
  return { goroutine, height: wordAt(subject, goroutine + STACK_TOP) - ((pointer as number) >>> 0) - bytes };
}

export function innermostActivation(subject: Subject): Activation {
  const { layout, index, locals } = subject.machine.frames.at(-1)!;
  return activationAbove(subject, subject.symbols.goFrame(layout.code.fid).heightAt(index, !!locals[0]));
}

/** The call instruction that the activation returns to. */
function callerOf(subject: Subject, callee: Activation): Spot | undefined {
  const { symbols } = subject;
  const { fid, pc } = splitAddress(symbols.module, wordAt(subject, addressOfCall(subject, callee)));
  const index = symbols.build.code(fid) && symbols.goFrame(fid).calls.get(pc);
  return index === undefined ? undefined : { fid, index };
}

export interface GoCall {
  readonly frame: Frame;
  /** Its position on the Wasm stack, or -1 if it is on the goroutine's stack alone. Then it has no locals. */
  readonly depth: number;
  /** Unknown past a point where the runtime has switched stacks. */
  readonly activation?: Activation;
}

/** The frames of the Wasm stack, innermost first, and `withSuspended` the callers that have left it among them. */
export function* goCallsOf(subject: Subject, withSuspended = true): Generator<GoCall> {
  const { symbols, machine } = subject;
  const outwards = (callee: Activation, { fid, index }: Spot): Activation => ({
    ...callee,
    height: callee.height - symbols.goFrame(fid).heightAt(index),
  });
  let activation = machine.frames.length > 0 ? innermostActivation(subject) : undefined;
  for (let depth = machine.frames.length - 1; depth >= 0; depth--) {
    yield { frame: machine.frames[depth], depth, activation };
    const caller: Frame | undefined = machine.frames[depth - 1];
    if (!activation || !caller) continue;
    if (isResumingLoop(symbols, caller)) {
      for (
        let spot;
        withSuspended && activation.height > RETURN_ADDRESS_SIZE && (spot = callerOf(subject, activation));
      ) {
        activation = outwards(activation, spot);
        const [layout, birth] = [symbols.build.layout(spot.fid), -activation.height];
        yield {
          frame: { layout, index: spot.index, locals: [], operands: [], extent: 0, birth },
          depth: -1,
          activation,
        };
      }
      activation = undefined;
    } else {
      // A few functions of the runtime are called as Wasm calls them, with no return address.
      const [spot, named] = [spotOf(caller), callerOf(subject, activation)];
      const hasPushed = [...symbols.goFrame(spot.fid).calls.values()].includes(spot.index);
      activation =
        !hasPushed || (named?.fid === spot.fid && named.index === spot.index)
          ? outwards(activation, spot)
          : undefined;
    }
  }
}
