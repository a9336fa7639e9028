// The calls between the module and its host that have begun and not ended, as a linked list. Generated code holds the
// innermost in `top`, passes it to these functions, and gets the new innermost back.
import {
  CROSSING_DEPTH,
  CROSSING_FLAGS,
  CROSSING_TRAMPOLINE,
  CROSSING_KIND,
  CROSSING_CALL_RECORD,
  CROSSING_PARENT,
  CROSSING_SIZE,
  CROSSING_STACK,
  KIND_INWARD,
  KIND_LEAF,
} from "../state/crossing";
import { allocateForever } from "./heap";

/** The host will say how the call ends. */
const WATCHED: u32 = 1;
const SUSPENDED: u32 = 2;
/** The call from the host that led to it is suspended with it. */
const WITH_PARENT: u32 = 4;

/**
 * The free list. A frame that was suspended unseen may still point to an ended crossing, so that memory is reused only
 * for crossings.
 */
let spare: u32 = 0;

function parentOf(crossing: u32): u32 {
  return load<u32>(crossing, CROSSING_PARENT);
}

function flagsOf(crossing: u32): u32 {
  return load<u32>(crossing, CROSSING_FLAGS);
}

export function crossing_is_inward(crossing: u32): bool {
  return load<u32>(crossing, CROSSING_KIND) == KIND_INWARD;
}

/** Whether a call from the host can be a callback of this crossing. */
export function crossing_may_call_back(crossing: u32): bool {
  if (load<u32>(crossing, CROSSING_KIND) == KIND_LEAF) return (flagsOf(crossing) & WATCHED) != 0;
  return !crossing_is_inward(crossing);
}

export function crossing_begin(
  top: u32,
  kind: u32,
  trampoline: u32,
  stack: u32,
  depth: u32,
  record: u64,
): u32 {
  let crossing = spare;
  if (crossing) spare = parentOf(crossing);
  else crossing = allocateForever(CROSSING_SIZE);
  store<u32>(crossing, top, CROSSING_PARENT);
  store<u32>(crossing, kind, CROSSING_KIND);
  store<u32>(crossing, trampoline, CROSSING_TRAMPOLINE);
  store<u32>(crossing, stack, CROSSING_STACK);
  store<u32>(crossing, depth, CROSSING_DEPTH);
  store<u32>(crossing, 0, CROSSING_FLAGS);
  store<u64>(crossing, record, CROSSING_CALL_RECORD);
  return crossing;
}

export function crossing_end(top: u32): u32 {
  const parent = parentOf(top);
  store<u32>(top, spare, CROSSING_PARENT);
  spare = top;
  return parent;
}

/** Whether `crossing` is in the list. 0 is in every list. */
export function crossing_holds(top: u32, crossing: u32): bool {
  while (top && top != crossing) top = parentOf(top);
  return top == crossing;
}

/** Gives the call that has just reached the host, or 0 if that one has no crossing. */
export function crossing_watch(top: u32): u32 {
  if (!top || crossing_is_inward(top) || flagsOf(top) & WATCHED) return 0;
  store<u32>(top, WATCHED, CROSSING_FLAGS);
  return top;
}

export function crossing_suspend(top: u32): u32 {
  const withParent = crossing_is_inward(parentOf(top));
  store<u32>(top, flagsOf(top) | SUSPENDED | (withParent ? WITH_PARENT : 0), CROSSING_FLAGS);
  return parentOf(withParent ? parentOf(top) : top);
}

export function crossing_is_suspended(crossing: u32): bool {
  return (flagsOf(crossing) & SUSPENDED) != 0;
}

export function crossing_resume(top: u32, crossing: u32): u32 {
  store<u32>(flagsOf(crossing) & WITH_PARENT ? parentOf(crossing) : crossing, top, CROSSING_PARENT);
  store<u32>(crossing, WATCHED, CROSSING_FLAGS);
  return crossing;
}

/**
 * Zeroes the depth that the innermost call to the host passes on, unless the host has promised to say how that call
 * ends.
 */
export function crossing_forget_depth(top: u32): bool {
  if (crossing_is_inward(top)) top = parentOf(top);
  if (!top || flagsOf(top) & WATCHED) return false;
  store<u32>(top, 0, CROSSING_DEPTH);
  return true;
}
