// The bound variables that tell of the heap and its allocator.
import {
  assignable,
  derived,
  group,
  perFunction,
  perModule,
  perSite,
  type BoundVariable,
} from "../binding.js";
import { anyEvent, eventsOf, hasSites, type Event } from "../events.js";
import { accessesMemory } from "../operands.js";
import type { Application, Place } from "../place.js";
import { allocatorOf } from "./allocator.js";
import { INTERNAL_VARIABLES } from "./internal-variables.js";

const onHeap = (names: string): ((event: Event) => boolean) => eventsOf("heap", names);

export const HEAP_IS_WHOLE = perModule((app) => allocatorOf(app).otherCode.unexplained.size === 0);

function isSpreadOut(app: Application): boolean {
  const { inlined, unexplained } = allocatorOf(app).otherCode;
  return inlined.size + unexplained.size > 0 || app.module.names.functions.size < app.module.bodies.length;
}

function headerSizeAt({ app, code, index }: Place): number {
  const allocator = allocatorOf(app);
  return allocator.headerLoadsOf(code).has(index) ? allocator.header!.bytes : 0;
}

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
      derived("$block"),
      "The block's address. At a request, the block that the program gives back, or 0.",
    ],
    [
      "size",
      "u64",
      derived("$size"),
      "The bytes that the program has asked for. At a request that only frees, 0.",
    ],
    ["depth", "u32", derived("$request_depth"), "The number of frames, with the allocator's own."],
  ]),
  ...group(onHeap("host_access"), [
    ["address", "u64", derived("$block"), "Where the buffer starts."],
    [
      "size",
      "u64",
      derived("$size"),
      "Its bytes: all that the program offers, however few the host will use.",
    ],
    ["is_write", "bool", derived("$is_write"), "Whether the host writes the buffer, as `fd_read` does."],
    ["fid", "u32", derived("$callee"), "The import that is called."],
    ["depth", "u32", derived("$request_depth"), "The number of frames, and one for the import."],
  ]),
  ...group(onHeap("alloc free"), [
    ["block_number", "u64", derived("$number"), "Which allocation made the block, counted from 1."],
    ["origin", "stack", derived("$origin"), "The `stack` that allocated the block."],
    ["origin_lines", "stack", derived("$origin_lines"), "The `line_stack` that allocated the block."],
    [
      "by_library",
      "bool",
      derived("$by_library"),
      "Whether the language's library keeps the block for itself, as it does the environment.",
    ],
  ]),
  ...group(onHeap("request"), [
    [
      "padding",
      "u64",
      assignable("$padding"),
      "Assign it to ask the allocator for so many bytes more. Not every request can take them.",
    ],
    [
      "stand_in",
      "u64",
      assignable("$stand_in"),
      "Assign it to keep `block` from the allocator, which gets this block instead: one that was kept before, or 0. Not every request can take one.",
    ],
  ]),
  ...group(onHeap("alloc free"), [
    ["padding", "u64", derived("$padding"), "The bytes that the block has got behind its end."],
  ]),
  ...group(onHeap("free"), [
    [
      "stand_in",
      "u64",
      derived("$stand_in"),
      "What the allocator has got back: `block`, one that was kept, or 0.",
    ],
  ]),
];

const OF_MODULE = group(anyEvent, [
  [
    "heap_is_whole",
    "bool",
    HEAP_IS_WHOLE,
    "Whether the `heap` events tell of every request. Where they do not, a script is refused unless one of its probes on them reads this.",
  ],
  [
    "heap_is_inlined",
    "bool",
    perModule(isSpreadOut),
    'Whether code of the allocator may lie in functions that are not known as its own: some are `"inlined"`, or have no name.',
  ],
  [
    "heap_takes_padding",
    "bool",
    // Rust's callers check a block's header against the size that they asked for.
    perModule((app) => !["rust heap", "wasm-bindgen"].includes(allocatorOf(app).family ?? "")),
    "Whether any request can take `padding`.",
  ],
]);

export const IN_ALLOCATOR: BoundVariable = {
  name: "in_allocator",
  doc: "Whether the allocator is serving a request. The script must have a probe on `wasm:heap`.",
  on: anyEvent,
  type: "bool",
  origin: derived("$serving != 0"),
};

export const HEAP_VARIABLES: readonly BoundVariable[] = [
  ...group(hasSites, [
    ["allocator", "str", perFunction(({ app, code }) => allocatorOf(app).roleOf(code.fid)), ROLE_DOC],
  ]),
  ...group(accessesMemory, [
    [
      "header_size",
      "u32",
      perSite(headerSizeAt),
      "If this looks like inlined code of the allocator that reads a block's header, how far ahead of the block that starts; else 0.",
    ],
  ]),
  ...OF_MODULE,
  IN_ALLOCATOR,
  ...OF_REQUESTS,
  ...INTERNAL_VARIABLES,
];
