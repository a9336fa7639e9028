// The bound variables that tell of the stack in linear memory.
import { fail } from "../../diagnostics/diagnostic.js";
import { entryOf } from "../../state/grouping.js";
import { memoised } from "../../symbols/memoised.js";
import { stackUseOf } from "../../wasm/c-stack/frames.js";
import { findStackEnd, findStackPointer, initialValue } from "../../wasm/c-stack/layout.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";
import { derived, group, perFunction, perModule, perSite, type BoundVariable } from "./binding.js";
import { anyEvent, opcodes, type Event } from "./events.js";
import type { Application, Place } from "./place.js";

const pointerOf = memoised(
  ({ module, functions }: Application): number =>
    findStackPointer(module, functions) ??
    fail(
      "no stack in linear memory was found in this module",
      "C, C++, Rust and Zig keep one, if some function needs it; `-p limits` caps the depth of calls in any module",
    ),
  new WeakMap(),
);

/** What the user has set with `-D`, or 0. */
const given = ({ parameters }: Application, name: string): number =>
  Math.max(0, Math.floor(Number(parameters?.[name]))) || 0;

const topOf = (app: Application): number =>
  given(app, "stack_top") ||
  initialValue(app.module, pointerOf(app)) ||
  fail(
    "this module's stack is placed at run time, so its bounds are not known",
    "give them to `-p stack` with `-D stack_top=ADDRESS -D stack_size=BYTES`",
  );

const ends = new WeakMap<Application, number>();
const lowerings = new WeakMap<Code, ReadonlySet<number>>();

const endOf = (app: Application): number =>
  given(app, "stack_size") > 0
    ? Math.max(0, topOf(app) - given(app, "stack_size"))
    : entryOf(ends, app, () => findStackEnd(app.module, app.functions, topOf(app)));

const loweringsAt = ({ app, code }: Place): ReadonlySet<number> =>
  entryOf(lowerings, code, () => stackUseOf(code, pointerOf(app)).lowerings);

const followsPointer = ({ app, code, index }: Place): boolean =>
  code.opcode(index - 1) === OP["global.get"] && code.firstIndex(index - 1) === pointerOf(app);

const BYTES_TAKEN = `unsigned(
  opname.ends_with("sub") ? arg0 :
  opname.ends_with("and") ? arg1 & ~arg0 :
  -min($pointer_is_last ? arg1 : arg0, 0))`;

const mayLower = (event: Event): boolean =>
  opcodes("i32.sub i32.add i32.and i64.sub i64.add i64.and")(event) && event.mode === "before";

export const C_STACK_VARIABLES: readonly BoundVariable[] = [
  ...group(anyEvent, [
    [
      "stack_high",
      "u64",
      perModule(topOf),
      "Where the main stack in linear memory starts. It grows down. A module without one is refused. `-D stack_top` sets it, if a script has that parameter.",
    ],
    [
      "stack_low",
      "u64",
      perModule(endOf),
      "The lowest address of that stack. `-D stack_size` sets it, if a script has that parameter.",
    ],
  ]),
  ...group(mayLower, [
    ["$has_frame", "bool", perFunction((place) => loweringsAt(place).size > 0)],
    ["$lowers_stack", "bool", perSite((place) => loweringsAt(place).has(place.index))],
    ["$pointer_is_last", "bool", perSite(followsPointer)],
    [
      "takes_stack",
      "bool",
      derived("$has_frame && $lowers_stack"),
      "Whether this takes bytes from a stack in linear memory: for a frame, to align one, or for `alloca`.",
    ],
    [
      "stack_pointer",
      "u64",
      derived("unsigned($pointer_is_last ? arg0 : arg1)"),
      "If so, where the stack pointer stands before that.",
    ],
    ["bytes_taken", "u64", derived(BYTES_TAKEN), "If so, how many bytes it takes."],
  ]),
];
