// The probes that follow an allocator's calls and fire the events of `wasm:heap`.
import { PARAMS_WITH_PARTS } from "../../events/heap/internal-variables.js";

/** What the events' bound variables read. */
export const EVENT_VARIABLES = `
  // Allocators call each other, and only the outermost call counts. This is its depth, or 0.
  var $serving: u32;
  var $block: u64; var $size: u64; var $padding: u64; var $stand_in: u64; var $request_depth: u32;
  var $number: u64; var $origin: stack; var $origin_lines: stack; var $by_library: bool;
  var $is_write: bool; var $callee: u32;`;

/** The parts of the bookkeeping that cost time, and that only some scripts need. */
export interface Needs {
  readonly origin: boolean;
  readonly originLines: boolean;
  readonly library: boolean;
  /** Whether the script assigns `padding` or `stand_in`. */
  readonly changes: boolean;
  /** Whether the script cannot do without any request. */
  readonly wholeHeap: boolean;
}

/** How far an inlined `realloc` or `memalign` has got. */
const [IDLE, RESIZING, MOVING, COPYING, RELEASING, RESERVING] = [0, 1, 2, 3, 4, 5];

// With an equation in its predicate, a probe is not even tried in other functions.
const [IN_ENTRY, IN_HOLDER] = ["$is_entry == true", "$holds_requests == true"];

const BLOCKS = `
  // The size, padding, number and origins of each live block, and whether it is the library's.
  var $live: map<u64, (u64, u64, u64, stack, stack, bool)>;
  // One bit for each 8 bytes that lie in a live block.
  var $covered: map<u64, u64>;
  var $allocations: u64;

  // Gives whether some of the block was covered.
  fn $cover(block: u64, size: u64, is_live: bool) -> bool {
    var at = (block + 7) / 8;
    var end = (block + size) / 8;
    var overlap: u64 = 0;
    while (at < end) {
      var count = min(end - at, 64 - at % 64);
      var bits = 0xffffffffffffffff >> 64 - count << at % 64;
      var word = $covered[at / 64];
      overlap |= word & bits;
      $covered[at / 64] = is_live ? word | bits : word & ~bits;
      at += count;
    }
    return overlap != 0;
  }

  fn $refuse(block: u64, what: str) {
    trap(format("the allocator has given a block of %d bytes at 0x%x, which %s\\n  %s\\n  %s", $wanted, block, what,
      "If it is the wrong allocator, name the right one with -D malloc=NAME -D free=NAME.",
      "Otherwise the program has damaged its heap."));
  }

  fn $check_rules(block: u64) {
    if (has_memory) {
      var end = mem_size(APP_MEMID) as u64 * page_size(APP_MEMID) as u64;
      if (block > end || $wanted > end - block) { $refuse(block, "lies outside the memory"); }
    }
    if (heap_is_whole && ($live[block].0 != 0 || $cover(block, $wanted, true))) {
      $refuse(block, "overlaps one that is not freed");
    }
  }

  fn $acquire(block: u64) {
    $check_rules(block);
    $allocations++;
    $live[block] = ($wanted, $extra, $allocations, $asker, $asker_lines, $library_depth != 0);
    $block = block; $size = $wanted; $padding = $extra; $number = $allocations;
    $origin = $asker; $origin_lines = $asker_lines; $by_library = $library_depth != 0;
    $on_alloc();
  }

  fn $release() {
    var found = $live[$old];
    if (found.2 != 0) {
      $live.delete($old);
      if (heap_is_whole) { $cover($old, found.0, false); }
      $block = $old; $size = found.0; $padding = found.1; $number = found.2;
      $origin = found.3; $origin_lines = found.4; $by_library = found.5; $stand_in = $given;
      $on_free();
    }
  }

  // Code that cannot be followed may free the block whose header it reads.
  wasm:opcode:i32.load|i64.load:before / !heap_is_whole && header_size != 0 && $serving == 0 / {
    $live.delete(effective_addr as u64 + header_size as u64);
  }`;

const REQUESTS = `
  var $library_depth: u32;
  // The request: what the program wants and gives back, and what the allocator gets more or instead.
  var $allocates: bool; var $wanted: u64; var $old: u64; var $extra: u64; var $given: u64;
  var $asker: stack; var $asker_lines: stack;
  var $role_served: str; var $result_at: u64; var $is_wide: bool; var $answer: u64;
  frame var $asks: bool;
  frame var $for_size: u64; frame var $for_count: u64; frame var $for_block: u64;
  frame var $for_old_size: u64; frame var $for_alignment: u64; frame var $for_result: u64;

  fn $announce(at_depth: u32, block: u64, size: u64) {
    $request_depth = at_depth; $block = block; $size = size; $padding = 0; $stand_in = block;
    $old = block; $given = block;
    $on_request();
  }

  fn $begin(at_depth: u32, role: str, allocates: bool, block: u64, size: u64) {
    $serving = at_depth; $role_served = role; $allocates = allocates; $answer = 0;
    // The calls that move a block go on with the request of a realloc.
    if ($stage != ${RELEASING}) { $extra = 0; }
    if ($stage == ${IDLE} || ($stage == ${MOVING} && !$knows_size)) { $wanted = size; }
    if (role == "usable_size") { $old = block; } else { $announce(at_depth, block, size); }
  }

  fn $complete() {
    var block = $answer;
    if (has_memory && $role_served == "posix_memalign") {
      block = $answer != 0 ? 0 : $is_wide ? load_u64($result_at) : load_u32($result_at) as u64;
    } elif ($role_served == "zig_resize") {
      block = $answer != 0 ? $old : 0;
    }
    $serving = $stage == ${MOVING} && block != 0 ? $serving - 1 : 0;
    if ($serving != 0) {
      $stage = ${COPYING}; $moved = block;
    } elif ($role_served != "usable_size") {
      if (block != 0 && $given != $old) { $copy_to(block); }
      // If a realloc fails, the old block stays.
      if ($old != 0 && (!$allocates || block != 0 || $wanted == 0)) { $release(); }
      if ($stage == ${RELEASING}) { $acquire($moved); } elif ($allocates && block != 0) { $acquire(block); }
      $stage = ${IDLE};
    }
  }

  // The allocator has made the new block from a stand-in.
  fn $copy_to(block: u64) {
    var length = min($wanted, $live[$old].0);
    var at: u64 = 0;
    if (has_memory) {
      while (at + 8 <= length) { store_u64(block + at, load_u64($old + at)); at += 8; }
      while (at < length) { store_u8(block + at, load_u8($old + at)); at++; }
    }
  }

  // A tail call goes on with the request. Any other call from this high up shows that it has thrown or trapped.
  wasm:func:entry / depth <= $serving && !(depth == $serving && by_tail_call) / { $serving = 0; $stage = ${IDLE}; }
  wasm:func:entry / ${IN_ENTRY} / { $asks = $serving == 0; $for_count = 1; }`;

const PARTS = ["size", "count", "block", "old size", "alignment", "result"];
const variableFor = (part: string): string => `$for_${part.replace(" ", "_")}`;

/** A probe for each parameter of the allocator's functions, with a statement for each part that it may be. */
const forEachParam = (condition: string, statement: (param: string, variable: string) => string): string =>
  Array.from({ length: PARAMS_WITH_PARTS }, (_, at) => {
    const arms = PARTS.map(
      (part) => `if ($part${at} == "${part}") { ${statement(`param${at}`, variableFor(part))} }`,
    );
    return `wasm:func:entry<T: int>(param${at}: T) / ${IN_ENTRY} && $part${at} != "" && ${condition} / { ${arms.join(" ")} }`;
  }).join("\n");

const BEGINNING = `
  ${forEachParam("$asks", (param, variable) => `${variable} = unsigned(${param});`)}
  wasm:func:entry<T: int>(param0: T) / ${IN_ENTRY} && $role == "posix_memalign" && $asks / {
    $result_at = $for_result;
    $is_wide = unsigned(-1 as T) > 0xffffffff;
  }
  wasm:func:entry / ${IN_ENTRY} && $asks / {
    $begin(depth, $role, $entry_allocates, $for_block, $for_size * $for_count);
  }`;

const ENDING = `
  // An inlined realloc that has found room where the block is, or has left without freeing the old one.
  wasm:func:exit / ${IN_HOLDER} && $stage != ${IDLE} / { $leave(); }
  wasm:func:exit<T: int>(result0: T) / $may_answer && depth == $serving && returns / { $answer = unsigned(result0); }
  wasm:func:exit / $may_answer && depth == $serving && returns / { $complete(); }
  wasm:import:exit<T: int>(result0: T) / $may_answer && depth + 1 == $serving && by_tail_call / {
    $answer = unsigned(result0);
  }
  wasm:import:exit / $may_answer && depth + 1 == $serving && by_tail_call / { $complete(); }`;

/** events/heap/inlined.ts finds these places. A function counts as the allocator while it is at them. */
const inlined = (noteAsker: string): string => `
  var $stage: i32;
  var $knows_size: bool;
  var $moved: u64; var $reserved: u64;
  frame var $its_block: u64; frame var $its_size: u64;

  fn $leave() {
    $serving = 0;
    // dlmalloc refuses so large a size at once.
    if ($stage == ${RESIZING} && $wanted < 0xfffe0000) { var block = $old; $release(); $acquire(block); }
    if ($stage == ${COPYING}) { $acquire($moved); }
    $stage = ${IDLE};
  }

  fn $align(at_depth: u32, alignment: u64) {
    var block = ($moved + alignment - 1) / alignment * alignment;
    if (block != $moved && block - $moved < $least_lead) { block += alignment; }
    // The rest of what it has reserved is room to align in, and the header.
    if (!$knows_size) { $wanted = $reserved - alignment - 16; }
    $stage = ${IDLE}; $request_depth = at_depth;
    $acquire(block);
  }

  wasm:opcode:local.get|local.tee(res0: i32):after / ${IN_HOLDER} && $gives_block / {
    $its_block = unsigned(res0 + $block_offset);
  }
  wasm:opcode:local.get|local.tee(res0: i32):after / ${IN_HOLDER} && $gives_size / {
    $its_size = unsigned(($is_size_fixed ? 0 : res0) + $size_offset);
  }
  wasm:opcode:local.get|local.tee:after / ${IN_HOLDER} && $action == "resize" && $serving == 0 && $its_block != 0 / {
    $serving = depth; $stage = ${RESIZING}; $wanted = $its_size; $extra = 0; ${noteAsker}
    $announce(depth, $its_block, $its_size);
  }
  wasm:opcode:call:before / ${IN_HOLDER} && $action == "move" && ($serving == 0 || $stage == ${RESIZING}) / {
    $knows_size = $stage == ${RESIZING}; $serving = 0; $stage = ${MOVING};
  }
  wasm:opcode:call:before / ${IN_HOLDER} && $action == "release" && $stage == ${COPYING} / {
    $serving = 0; $stage = ${RELEASING};
  }
  wasm:block:start / ${IN_HOLDER} && !$under_way && $stage != ${IDLE} && $stage != ${RESERVING} / { $leave(); }

  wasm:opcode:call(arg0: i32):before / ${IN_HOLDER} && $action == "reserve" && $serving == 0 / {
    $serving = depth; $stage = ${RESERVING}; $reserved = unsigned(arg0); $extra = 0; ${noteAsker}
    $knows_size = $has_size; $wanted = $its_size;
  }
  wasm:opcode:call(res0: i32):after / ${IN_HOLDER} && $action == "reserve" && $stage == ${RESERVING} / {
    $serving = 0; $moved = unsigned(res0); $stage = res0 == 0 ? ${IDLE} : ${RESERVING};
  }
  wasm:opcode:i32.and|i32.rem_u:before / ${IN_HOLDER} && $action == "align" && $stage == ${RESERVING} / {
    $align(depth, (unsigned(arg0) ^ unsigned(arg1) ^ $moved) + (opname == "i32.and") as u64);
  }`;

const LIBRARY = `
  wasm:opcode:call|call_indirect:before / $is_in_library == true && $is_library_call && $library_depth == 0 / {
    $library_depth = depth;
  }
  wasm:opcode:call|call_indirect:after / $is_in_library == true && $is_library_call && $library_depth == depth / {
    $library_depth = 0;
  }`;

const CHANGES = `
  // The size and alignment of each block that is kept from an allocator which wants to be told them.
  var $kept: map<u64, (u64, u64)>;

  wasm:func:entry / $is_changeable == true && $role != "usable_size" && $asks / {
    $for_old_size += $is_sized ? $live[$old].1 : 0;
    // A size that could overflow stays as it is, and so does one that tells a realloc to free.
    var fits = ($for_size | $for_count | $padding) < 1 << 31 && $size + $padding < 0xf0000000;
    if ($entry_allocates && heap_takes_padding && $padding > 0 && fits && ($size > 0 || $old == 0)) {
      // aligned_alloc may insist on a multiple of the alignment.
      var step = $role == "memalign" ? max(1, $for_alignment) : 1;
      $extra = $padding;
      $for_size = $size + ($padding + step - 1) / step * step;
      $for_count = 1;
    }
    if ($stand_in != $old && $old != 0 && (!$entry_allocates || ($takes_null && $size > 0))) {
      $given = $stand_in;
      $for_block = $given;
      if ($is_sized) {
        $kept[$old] = ($for_old_size, $for_alignment);
        $for_old_size = $kept[$given].0;
        $for_alignment = $kept[$given].1;
        $kept.delete($given);
      }
    }
  }
  ${forEachParam("$is_changeable && $asks", (param, variable) => `${param} = ${variable} as T;`)}
  // Not every free takes a null pointer.
  wasm:func:entry / $is_changeable == true && !$entry_allocates && $asks && $for_block == 0 && $old != 0 / {
    return_early();
  }
  // The padding is not the program's.
  wasm:func:exit<T: int>(result0: T) / ${IN_ENTRY} && $role == "usable_size" && $asks && returns && $live[$for_block].1 > 0 / {
    result0 = $live[$for_block].0 as T;
  }`;

/** It calls `$on_request`, `$on_alloc` and `$on_free`. */
export function heapBookkeeping({ origin, originLines, library, changes, wholeHeap }: Needs): string {
  const noteAsker = `${origin ? "$asker = stack;" : ""} ${originLines ? "$asker_lines = line_stack;" : ""}`;
  return `
    @optional_probes;
    param single_thread: bool = false;
    var $is_followed = ${wholeHeap ? "$has_whole_heap" : "$has_heap"};
    ${BLOCKS} ${REQUESTS} ${BEGINNING}
    wasm:func:entry / $entry_allocates == true && $asks / { ${noteAsker} }
    ${changes ? CHANGES : ""} ${ENDING} ${inlined(noteAsker)} ${library ? LIBRARY : ""}`;
}
