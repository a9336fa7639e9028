// The built-in functions and methods: the checker, `whamm info` and the reference all read this table.
import { eventsOf, hasSites, isAtBoundary, opcodes, type Event } from "./events.js";
import { FLOATS, INTEGERS, tupleOf, VOID, type Type } from "./types.js";

export interface Builtin {
  readonly name: string;
  readonly doc: string;
  /** Absent if the checker types the call by a rule of its own; `form` then shows the call. */
  readonly params?: Readonly<Record<string, Type>>;
  readonly form?: string;
  readonly result: Type;
  readonly on?: (event: Event) => boolean;
  /** The export of `whamm_core` that does the work. */
  readonly core?: string;
  /** Its value is known at match time if its arguments are. */
  readonly folds?: boolean;
  /** The code generated for it uses `whamm_core`. */
  readonly usesCore?: boolean;
  /** Control may not come back from it, or the application or its host may run. */
  readonly escapes?: boolean;
}

function fn(
  name: string,
  params: Builtin["params"],
  result: Type,
  doc: string,
  more: Partial<Builtin> = {},
): Builtin {
  return { name, params, result, doc, ...more };
}

const special = (form: string, doc: string, more: Partial<Builtin> = {}): Builtin =>
  fn(form.slice(0, form.indexOf("(")), undefined, VOID, doc, { form, ...more });

const onCalls = { on: opcodes("call return_call"), escapes: true };
const [folds, usesCore, escapes] = [true, true, true];
const SLICE = tupleOf("i32", "i32");

export const FUNCTIONS: readonly Builtin[] = [
  special(
    "printf(format: str, ...)",
    "Prints to standard output. `%d`, `%u`, `%x`, `%f`, `%c`, `%s`, and `%v` for any value (`%s` too, but without a tuple's parentheses); with a width, `-`, `0` and, for `%f`, a precision.",
  ),
  special("format(format: str, ...) -> str", "The text that `printf` would print."),
  special("min(a: T, b: T) -> T", "The smaller number."),
  special("max(a: T, b: T) -> T", "The larger number."),
  special(
    "unsigned(integer) -> u64",
    "The integer's bits with no sign, whether it has 32 or 64: for addresses and lengths.",
  ),
  special(
    "defined($name) -> bool",
    "Whether a variable of the source, or a part of one, is known at this site. Code that this rules out may name it.",
    { on: eventsOf("source") },
  ),
  special("is_null(reference) -> bool", "Whether a reference is null.", { result: "bool" }),
  fn(
    "bucket",
    { value: "i64" },
    "i64",
    "The greatest power of two that is not above the value; 0 for 0, and -1 below.",
    { core: "bucket" },
  ),
  fn("now", {}, "u64", "Nanoseconds on a monotonic clock: WASI's, or the one that the host supplies.", {
    core: "now",
  }),
  fn("random", {}, "u64", "The next number of a sequence that depends only on the seed.", { core: "random" }),
  fn("seed_random", { seed: "u64" }, VOID, "Sets the seed of `random`, which starts as 0.", {
    core: "seed_random",
  }),
  fn("trap", { reason: "str" }, VOID, "Ends the program with a trap, and says why.", { usesCore, escapes }),
  fn(
    "exit",
    { status: "i32" },
    VOID,
    "Ends the program with this status, after its report. Without WASI it traps.",
    { usesCore, escapes },
  ),
  special(
    "return_early(results...)",
    "Leaves the probed function at once with these results, or with zeros if none are given. Its `func:exit` probes run.",
    {
      on: (event) =>
        hasSites(event) &&
        ((event.package !== "func" && !isAtBoundary(event)) || event.name === "entry") &&
        event.name !== "func:exit",
      escapes,
    },
  ),
  special(
    "expect_sites(warning: str)",
    "Does nothing at run time. If the probe has no site, this text is the warning. It must stand directly in the probe.",
    { on: hasSites },
  ),
  fn(
    "restart_depth",
    {},
    VOID,
    "In a function that the host has called: counts `depth` from here, unless the host vouches for the pending import.",
    { on: eventsOf("func", "entry"), usesCore },
  ),
  fn(
    "func_name",
    { fid: "u32" },
    "str",
    "A function's name: from the name section or another file of the build, else its import or export, else `#<fid>`.",
    { folds },
  ),
  fn(
    "stack_with",
    { callers: "stack", fid: "u32" },
    "stack",
    "The stack with one more frame. A `stack` variable starts empty.",
    { core: "stack_child" },
  ),
  fn("f32_bits", { value: "f32" }, "u32", "The bits of a float."),
  fn("f64_bits", { value: "f64" }, "u64", "The bits of a float."),
  fn("f32_from_bits", { bits: "u32" }, "f32", "The float with these bits."),
  fn("f64_from_bits", { bits: "u64" }, "f64", "The float with these bits."),
  ...[...INTEGERS, ...FLOATS].flatMap((type) => [
    fn(
      `load_${type}`,
      { address: "u64" },
      type,
      "Reads the application's memory. The address may be any integer.",
    ),
    fn(`store_${type}`, { address: "u64", value: type }, VOID, "Writes the application's memory."),
  ]),
  fn("cstr", { address: "u64" }, "str", "The text in the application's memory up to the next zero byte.", {
    usesCore,
  }),
  special(
    "memid(library) -> u32",
    "The id of a library's first exported memory; `memid(app_bytes)` is where the original binary lies.",
  ),
  fn(
    "memcpy",
    { src_mem: "u32", src_ptr: "u32", dst_mem: "u32", dst_ptr: "u32", len: "u32" },
    VOID,
    "Copies bytes. Memory ids must be known at match time, here and below.",
  ),
  fn("mem_size", { mem: "u32" }, "u32", "The memory's current size in pages."),
  fn("page_size", { mem: "u32" }, "u32", "The bytes in one of its pages.", { folds }),
  fn("active_data_start", { mem: "u32" }, "u32", "Where the memory's first active data segment starts.", {
    folds,
  }),
  fn(
    "active_data_len",
    { mem: "u32" },
    "u32",
    "The length from there to the end of the last, gaps included.",
    { folds },
  ),
  fn("write_str", { mem: "u32", ptr: "i32", text: "str" }, VOID, "Copies a string into a memory.", {
    usesCore,
  }),
  fn("read_str", { mem: "u32", ptr: "i32", len: "u32" }, "str", "Copies a string out of a memory.", {
    usesCore,
  }),
  fn(
    "strcmp",
    { slice: SLICE, text: "str" },
    "bool",
    "Whether the (address, length) in the application's memory equals the text.",
    { usesCore },
  ),
  fn("strcontains", { slice: SLICE, text: "str" }, "bool", "Whether it contains the text.", { usesCore }),
  fn("drop_args", {}, VOID, "Does nothing: `alt` always takes the operands off the stack.", {
    on: opcodes(),
  }),
  fn(
    "alt_call_by_id",
    { id: "i32" },
    VOID,
    "Calls another function with this call's operands. In `alt`, its results replace the call's.",
    onCalls,
  ),
  fn("alt_call_by_name", { name: "str" }, VOID, "The same, by the function's name.", onCalls),
  fn("dup_at", { dst_mem: "u32", dst_addr: "u32" }, VOID, "Repeats the operation at another destination.", {
    on: opcodes("memory.copy memory.fill memory.init"),
  }),
  special(
    "resolve_funcref(reference: funcref, slot: i32) -> i32",
    "The function in that slot of the instruction's table, or -1.",
    { on: opcodes("call_indirect return_call_indirect table.get") },
  ),
  fn("$table_get", { table: "u32", slot: "u64" }, "funcref", ""),
  fn("$stack_child", { parent: "stack", fid: "u32" }, "stack", "", { core: "stack_child" }),
  fn("$stack_extend", { parent: "stack", chain: "u32" }, "stack", "", { core: "stack_extend" }),
  fn("$stack_with_lines", { of: "stack", chain: "u32" }, "stack", "", { core: "stack_with_lines" }),
  fn("$inlined_callers", { of: "stack" }, "stack", "", { core: "inlined_callers" }),
  fn("$note_inlined", { of: "stack", inlined: "stack" }, VOID, "", { core: "note_inlined" }),
  fn("$note_call_site", { of: "stack", chain: "u32" }, VOID, "", { core: "note_call_site" }),
  fn("$returns", {}, "bool", ""),
  fn("$calling_stack", {}, "stack", ""),
  fn("$calling_depth", {}, "u32", ""),
  fn("$calling_site", {}, "u64", ""),
  fn("$pass_call_context", { callee: "u64" }, VOID, ""),
  fn("$mark", {}, VOID, "", { usesCore }),
  fn("$called_host", {}, "bool", ""),
  fn("$take_back", {}, VOID, ""),
];

/** Methods of strings. The receiver is the first parameter. */
export const STRING_METHODS: readonly Builtin[] = [
  fn("len", { text: "str" }, "u32", "The length in bytes of UTF-8.", { folds, core: "str_len" }),
  fn("addr", { text: "str" }, "u32", "The address of the bytes in `memid(whamm_core)`.", {
    core: "str_addr",
  }),
  fn(
    "printable",
    { text: "str" },
    "str",
    "The text with its control characters spelled out, as in `\\u{1b}`.",
    { core: "str_printable" },
  ),
  fn("starts_with", { text: "str", part: "str" }, "bool", "Whether it starts with the part.", {
    folds,
    core: "str_starts_with",
  }),
  fn("ends_with", { text: "str", part: "str" }, "bool", "Whether it ends with the part.", {
    folds,
    core: "str_ends_with",
  }),
  fn("contains", { text: "str", part: "str" }, "bool", "Whether it contains the part.", {
    folds,
    core: "str_contains",
  }),
  fn(
    "matches",
    { text: "str", glob: "str" },
    "bool",
    "Whether it fits a glob such as `fd_*|main`. Both must be known at match time.",
    { folds },
  ),
];

/** Methods that the checker types by rules of its own. */
export const OTHER_METHODS: Readonly<Record<string, string>> = {
  "map.has(key) -> bool": "Whether the key is present.",
  "map.delete(key)": "Removes the key, if it is present.",
  "map.len() -> u32": "The number of keys.",
  "map.clear()": "Removes all keys.",
  "hist.add(sample)": "Counts an integer in its power-of-two bucket.",
  "min.add(sample), max.add(sample)": "Keeps the sample if it is the least, or the greatest, so far.",
  "app_bytes.len() -> u32": "The size of the original binary.",
  "app_bytes.addr() -> u32": "The address of a copy of it in `memid(app_bytes)`.",
};

export const findFunction = (name: string): Builtin | undefined =>
  FUNCTIONS.find((each) => each.name === name);

/** The functions that scripts can call on an event. */
export function functionsOf(event: Event): Builtin[] {
  return FUNCTIONS.filter(({ name, on }) => !name.startsWith("$") && (on?.(event) ?? true));
}
