// The bound variables of `wasm:heap`, and those by which its bookkeeping knows the allocator's code.
import { fail } from "../../../diagnostics/diagnostic.js";
import { derived, perFunction, perSite, type BoundVariable, type Origin } from "../binding.js";
import { hasSites, type Event } from "../events.js";
import { displayName, mainMemory, type Application, type Place } from "../place.js";
import { group, integer } from "../variable-rows.js";
import { allocatorOf, type Allocator } from "./allocator.js";
import { allocates, type Entry } from "./entry.js";
import type { Mark } from "./inlined.js";
import { isLibraryCall } from "./library.js";

/** An allocator's functions have their parts among this many parameters. */
export const PARAMS_WITH_PARTS = 6;

const onHeap =
  (names: string) =>
  (event: Event): boolean =>
    event.package === "heap" && names.split(" ").includes(event.name);
/** A choice cannot be assigned, and folds away. */
const readOnly = (name: string): Origin => derived(`true ? ${name} : ${name}`);

const ofModule = (value: (allocator: Allocator, app: Application) => boolean | number): Origin => ({
  kind: "module",
  value: (app) => BigInt(value(allocatorOf(app), app)),
});
const entryAt = ({ app, code }: Place): Entry | undefined => allocatorOf(app).entries.get(code.fid);
const ofEntry = (test: (entry: Entry, place: Place) => boolean): Origin =>
  perFunction((place) => BigInt(entryAt(place) !== undefined && test(entryAt(place)!, place)));
const markAt = ({ app, code, index }: Place): Mark =>
  allocatorOf(app).otherCode.inlined.get(code.fid)?.marks.get(index) ?? {};

function requireAllocator({ family }: Allocator): true {
  return (
    family !== undefined ||
    fail(
      "no allocator was found in this module",
      "name its functions with `-D malloc=NAME -D free=NAME`; if an optimiser has inlined them, take the module from before that",
    )
  );
}

/** `needsAll` is false for a script that can do without some requests, as long as their code reads a header. */
const requireWhole = (needsAll: boolean): Origin =>
  ofModule((allocator, { module }) => {
    const [fid] = allocator.otherCode.unexplained;
    if (requireAllocator(allocator) && (fid === undefined || (!needsAll && allocator.header))) return true;
    return fail(
      `some of the allocator's work cannot be followed, as it is inlined or nameless in ${displayName(module, fid)}`,
      "take the module from before `wasm-opt`, or build it with less optimisation and with names",
    );
  });

export const HEAP_IS_WHOLE = ofModule(({ otherCode }) => otherCode.unexplained.size === 0);

const ROLE_DOC =
  "The function's part in managing the heap, by its name or its code, or the empty string. C has " +
  '`"malloc"` (size), `"calloc"` (count, size), `"realloc"` (block, size), `"free"` (block), `"memalign"` (alignment, size), ' +
  '`"posix_memalign"` (result, alignment, size) and `"usable_size"` (block); C++ has `"new"` (size) and `"delete"` (block); Rust has ' +
  '`"rust_alloc"` (size), `"rust_realloc"` (block, old size, alignment, size) and `"rust_dealloc"` (block), and below those ' +
  '`"inner_malloc"` (size), `"inner_memalign"` (alignment, size) and `"inner_free"` (block); Zig has `"zig_alloc"`, `"zig_resize"`, ' +
  '`"zig_remap"` and `"zig_free"`. `"inner"` is a function that only the allocator calls, and `"inlined"` one that holds some of its code.';

const OF_REQUESTS: readonly BoundVariable[] = [
  ...group(onHeap("request alloc free"), [
    [
      "block",
      "u64",
      readOnly("$block"),
      "The block's address. At a request, the block that the program gives back, or 0.",
    ],
    [
      "size",
      "u64",
      readOnly("$size"),
      "The bytes that the program has asked for. At a request that only frees, 0.",
    ],
    ["depth", "u32", readOnly("$request_depth"), "The number of frames, with the allocator's own."],
  ]),
  ...group(onHeap("alloc free"), [
    ["block_number", "u64", readOnly("$number"), "Which allocation made the block, counted from 1."],
    ["origin", "stack", readOnly("$origin"), "The `stack` that allocated the block."],
    ["origin_lines", "stack", readOnly("$origin_lines"), "The `line_stack` that allocated the block."],
    [
      "by_library",
      "bool",
      readOnly("$by_library"),
      "Whether the language's library keeps the block for itself, as it does the environment. That needs names.",
    ],
  ]),
  ...group(onHeap("request"), [
    [
      "padding",
      "u64",
      derived("$padding"),
      "Assign it to ask the allocator for so many bytes more. Not every request can take them.",
    ],
    [
      "stand_in",
      "u64",
      derived("$stand_in"),
      "Assign it to keep `block` from the allocator, which gets this block instead: one that was kept before, or 0. Not every request can take one.",
    ],
  ]),
  ...group(onHeap("alloc free"), [
    ["padding", "u64", readOnly("$padding"), "The bytes that the block has got behind its end."],
  ]),
  ...group(onHeap("free"), [
    [
      "stand_in",
      "u64",
      readOnly("$stand_in"),
      "What the allocator has got back: `block`, one that was kept, or 0.",
    ],
  ]),
];

const OF_MODULE = group(
  () => true,
  [
    [
      "heap_is_whole",
      "bool",
      HEAP_IS_WHOLE,
      "Whether the `heap` events tell of every request. Where they do not, a script that never reads this is refused.",
    ],
    [
      "heap_is_inlined",
      "bool",
      ofModule(
        ({ otherCode: { inlined, unexplained } }, { module }) =>
          inlined.size + unexplained.size > 0 || module.names.functions.size === 0,
      ),
      'Whether code of the allocator may lie in functions that are not known as its own: some are `"inlined"`, or none has a name.',
    ],
    [
      "heap_takes_padding",
      "bool",
      // Rust's callers check a block's header against the size that they asked for.
      ofModule(({ family }) => family !== "rust heap" && family !== "wasm-bindgen"),
      "Whether any request can take `padding`.",
    ],
    [
      "in_allocator",
      "bool",
      derived("$serving != 0"),
      "Whether the allocator is serving a request. The script must have a probe on `wasm:heap`.",
    ],
    ["$has_whole_heap", "bool", requireWhole(true), ""],
    ["$has_heap", "bool", requireWhole(false), ""],
    [
      "$is_single_threaded",
      "bool",
      ofModule(
        (_, { module }) =>
          !module.memories[mainMemory(module)]?.shared ||
          fail(
            "this module's memory is shared, and a heap cannot be followed from one thread to another",
            "build it without threads, or pass `-D single_thread=true` if only one thread runs it",
          ),
      ),
      "",
    ],
    // How far ahead an aligned block must start for `memalign` to give the room back.
    ["$least_lead", "u64", ofModule(({ family }) => (family === "c" ? 16 : 17)), ""],
  ],
);

const OF_CODE = group(hasSites, [
  ["allocator", "str", perFunction(({ app, code }) => allocatorOf(app).roleOf(code.fid)), ROLE_DOC],
  ["$role", "str", perFunction((place) => entryAt(place)?.role ?? ""), ""],
  ["$entry_allocates", "bool", ofEntry(allocates), ""],
  ["$is_changeable", "bool", ofEntry(({ family }, { app }) => family === allocatorOf(app).family), ""],
  ["$is_sized", "bool", ofEntry(({ parts }) => parts.includes("old size")), ""],
  ["$takes_null", "bool", ofEntry(({ family }) => family === "c"), ""],
  ...Array.from(
    { length: PARAMS_WITH_PARTS },
    (_, at) => [`$part${at}`, "str", perFunction((place) => entryAt(place)?.parts[at] ?? ""), ""] as const,
  ),
  ["$may_answer", "bool", perFunction(({ app, code }) => BigInt(allocatorOf(app).mayAnswer(code.fid))), ""],
  [
    "$holds_requests",
    "bool",
    perFunction(({ app, code }) => BigInt(allocatorOf(app).otherCode.inlined.has(code.fid))),
    "",
  ],
  [
    "$under_way",
    "bool",
    integer(
      ({ app, code, index }) =>
        allocatorOf(app).otherCode.inlined.get(code.fid)?.underWay.has(index) ?? false,
    ),
    "",
  ],
  ["$action", "str", perSite((place) => markAt(place).action ?? ""), ""],
  ["$gives_block", "bool", integer((place) => markAt(place).block !== undefined), ""],
  [
    "$gives_size",
    "bool",
    integer((place) => (markAt(place).size ?? markAt(place).fixedSize) !== undefined),
    "",
  ],
  ["$has_size", "bool", integer((place) => markAt(place).hasSize ?? false), ""],
  ["$is_size_fixed", "bool", integer((place) => markAt(place).fixedSize !== undefined), ""],
  ["$block_offset", "i32", integer((place) => markAt(place).block ?? 0), ""],
  ["$size_offset", "i32", integer((place) => markAt(place).size ?? markAt(place).fixedSize ?? 0), ""],
  ["$is_library_call", "bool", integer(isLibraryCall), ""],
]);

const HEADER_SIZE = group(
  ({ opcode }) => opcode?.immediates[0] === "memarg",
  [
    [
      "header_size",
      "u32",
      integer(({ app, code, index }) => {
        const allocator = allocatorOf(app);

        return allocator.headerLoadsOf(code).has(index) ? allocator.header!.bytes : 0;
      }),
      "If this looks like inlined code of the allocator that reads a block's header, how far ahead of the block that starts; else 0.",
    ],
  ],
);

export const HEAP_VARIABLES: readonly BoundVariable[] = [
  ...OF_CODE,
  ...HEADER_SIZE,
  ...OF_MODULE,
  ...OF_REQUESTS,
];
