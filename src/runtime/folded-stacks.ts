// An interpreter has millions of distinct stacks, which would take gigabytes. So once the stack tree is large,
// `folded_stack` shortens each new stack: a marker frame stands for the frames that are left out. The innermost frame
// is always the real one.
import { FRAME_FID, FUNCTION_NAMES_FIELD, TOLERATED_FRAMES } from "../state/abi";
import { CALLS_MAP, headerField } from "./addresses";
import { countOf } from "./maps";
import { framesOfAllStacks, knownCall, noteCall, parentOf, stack_child } from "./stacks";

/** The markers' names end the table of function names. These are their positions from the end. */
const RECURSION: u32 = 2;
const OTHER_CALLERS: u32 = 1;
/** Just short of where the hash tables double, which keeps the tree within about 300 MB. */
const MOST_CALLS: u32 = 1_300_000;

function marker(fromEnd: u32): u32 {
  return load<u32>(headerField(FUNCTION_NAMES_FIELD)) - fromEnd;
}

/** A call of `f` from `main;f;g;h` gives `main;f;(recursion);f`, and so does one from any stack that continues this. */
function foldRecursion(parent: u32, fid: u32): u32 {
  let outer = parent;
  while (outer && load<u32>(outer, FRAME_FID) != fid) outer = parentOf(outer);
  if (!outer) return stack_child(parent, fid);
  const isFolded = load<u32>(parentOf(outer), FRAME_FID) == marker(RECURSION);
  return noteCall(parent, fid, isFolded ? outer : stack_child(stack_child(outer, marker(RECURSION)), fid));
}

export function folded_child(parent: u32, fid: u32): u32 {
  const known = inline.always(knownCall(parent, fid));
  if (known) return known;
  if (countOf(CALLS_MAP) >= MOST_CALLS) return stack_child(stack_child(0, marker(OTHER_CALLERS)), fid);
  return framesOfAllStacks > u64(TOLERATED_FRAMES) ? foldRecursion(parent, fid) : stack_child(parent, fid);
}
