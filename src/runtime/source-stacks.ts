// Stacks in the terms of the source, with frames for inlined calls and lines. They lie in the same tree as the other
// stacks. A chain lists the source frames of one instruction. Its words are: the stack that it was last appended to and
// the result of that, as a cache; the number of frames; and the frames.
import { FRAME_CALL_SITE, FRAME_FID, FRAME_INLINED } from "../state/abi";
import { parentOf, stack_child } from "./stacks";

const LAST_PARENT = 0;
const LAST_RESULT = 4;
const COUNT = 8;
const FRAMES = 12;
/** Only this many callers keep their lines. Otherwise each node of a recursive walk would have a stack of its own. */
const CALLERS_WITH_LINES = 12;

export function stack_extend(parent: u32, chain: u32): u32 {
  if (load<u32>(chain, LAST_PARENT) == parent) return load<u32>(chain, LAST_RESULT);
  let stack = parent;
  for (let at: u32 = 0; at < load<u32>(chain, COUNT); at++)
    stack = stack_child(stack, load<u32>(chain + 4 * at, FRAMES));
  store<u32>(chain, parent, LAST_PARENT);
  store<u32>(chain, stack, LAST_RESULT);
  return stack;
}

/** The `inline_stack` at the call that a frame is making. An import's frame has none, so it counts as itself. */
function inlinedAtCall(frame: u32): u32 {
  if (!frame) return 0;
  const noted = load<u32>(frame, FRAME_INLINED);
  return noted ? noted : stack_child(inlinedAtCall(parentOf(frame)), load<u32>(frame, FRAME_FID));
}

/** For a function that starts. */
export function inlined_callers(frame: u32): u32 {
  store<u32>(frame, 0, FRAME_INLINED);
  return inlinedAtCall(parentOf(frame));
}

export function note_inlined(frame: u32, inlined: u32): void {
  store<u32>(frame, inlined, FRAME_INLINED);
}

export function note_call_site(frame: u32, chain: u32): void {
  store<u32>(frame, chain, FRAME_CALL_SITE);
}

function callersWithLines(frame: u32, count: u32): u32 {
  if (!frame || !count) return 0;
  const outer = callersWithLines(parentOf(frame), count - 1);
  const chain = load<u32>(frame, FRAME_CALL_SITE);
  return chain ? stack_extend(outer, chain) : stack_child(outer, load<u32>(frame, FRAME_FID));
}

export function stack_with_lines(frame: u32, chain: u32): u32 {
  return stack_extend(callersWithLines(parentOf(frame), CALLERS_WITH_LINES), chain);
}
