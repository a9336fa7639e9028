// Call stacks form one tree of frames, so that equal stacks have one address. 0 is the empty stack.
import {
  ENTRY_KEY,
  FRAME_DEPTH,
  FRAME_FID,
  FRAME_PARENT,
  FRAME_SIZE,
  FRAME_SUM_COUNT,
  FRAME_SUMS,
  FUNCTION_NAMES_FIELD,
  MAP_KEY_SIZE,
  MAP_MASK,
  MAP_STRIDE,
} from "../state/abi";
import { CALLS_MAP, headerField, tableWord } from "./addresses";
import { allocate, allocateForever, mem_free } from "./heap";
import { putu32 } from "./integers";
import { addToValue, entryAt, map_entry1, map_find1 } from "./maps";
import { printLiteral, printSafely } from "./output";
import { compareStrings } from "./strings";

export function depthOf(stack: u32): u32 {
  return load<u32>(stack, FRAME_DEPTH);
}

export function parentOf(stack: u32): u32 {
  return load<u32>(stack, FRAME_PARENT);
}

/** The sum of the depths of all stacks in the tree. */
export let framesOfAllStacks: u64 = 0;

function callKey(parent: u32, fid: u32): u64 {
  return (u64(fid) << 32) | parent;
}

/** The stack that a call of `fid` from `parent` has given before, or 0. */
export function knownCall(parent: u32, fid: u32): u32 {
  return load<u32>(inline.always(map_find1(CALLS_MAP, inline.always(callKey(parent, fid)))));
}

export function noteCall(parent: u32, fid: u32, stack: u32): u32 {
  store<u16>(CALLS_MAP, 8, MAP_KEY_SIZE);
  store<u16>(CALLS_MAP, ENTRY_KEY + 16, MAP_STRIDE);
  store<u32>(map_entry1(CALLS_MAP, callKey(parent, fid)), stack);
  return stack;
}

export function stack_child(parent: u32, fid: u32): u32 {
  const known = inline.always(knownCall(parent, fid));
  if (known) return known;
  const frame = allocateForever(FRAME_SIZE);
  store<u32>(frame, parent, FRAME_PARENT);
  store<u32>(frame, fid, FRAME_FID);
  store<u32>(frame, depthOf(parent) + 1, FRAME_DEPTH);
  framesOfAllStacks += depthOf(frame);
  return noteCall(parent, fid, frame);
}

/** Moves the sum in each frame to the stack's value in the map. */
export function settle_stacks(map: u32, isWide: bool): void {
  for (let index: u32 = 0; index <= load<u32>(CALLS_MAP, MAP_MASK); index++) {
    // A free entry holds 0, where the sum is 0 too.
    const frame = load<u32>(entryAt(CALLS_MAP, index), ENTRY_KEY + 8);
    let sum: u64 = 0;
    for (let part = 0; part < FRAME_SUM_COUNT; part++) sum += load<u64>(frame + 8 * part, FRAME_SUMS);
    if (!sum) continue;
    addToValue(map_entry1(map, frame), sum, isWide);
    memory.fill(frame + FRAME_SUMS, 0, 8 * FRAME_SUM_COUNT);
  }
}

export function function_name(fid: u32): u32 {
  const names = headerField(FUNCTION_NAMES_FIELD);
  return fid < load<u32>(names) ? tableWord(names, fid) : 0;
}

export function printFunction(name: u32, fid: u32): void {
  printSafely(name);
  if (name) return;
  printLiteral("#");
  putu32(fid);
}

/** A new block with the fid of each frame, the outermost first. */
export function fidsOf(stack: u32): u32 {
  const fids = allocate(4 * u64(depthOf(stack)));
  for (; stack; stack = parentOf(stack))
    store<u32>(fids + 4 * (depthOf(stack) - 1), load<u32>(stack, FRAME_FID));
  return fids;
}

export function printFrames(stack: u32, separator: string): void {
  const fids = fidsOf(stack);
  for (let index: u32 = 0; index < depthOf(stack); index++) {
    if (index) printLiteral(separator);
    const fid = load<u32>(fids + 4 * index);
    printFunction(function_name(fid), fid);
  }
  mem_free(fids);
}

export function print_stack(stack: u32): void {
  printFrames(stack, ";");
}

/** By names: the outermost difference decides, and then the depth. */
export function compareStacks(left: u32, right: u32): i32 {
  let order = i32(depthOf(left) - depthOf(right));
  while (depthOf(left) > depthOf(right)) left = parentOf(left);
  while (depthOf(right) > depthOf(left)) right = parentOf(right);
  while (left != right) {
    const byName = compareStrings(
      function_name(load<u32>(left, FRAME_FID)),
      function_name(load<u32>(right, FRAME_FID)),
    );
    if (byName) order = byName;
    left = parentOf(left);
    right = parentOf(right);
  }
  return order;
}
