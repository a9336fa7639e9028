// The functions that allocate and free in C, C++ and Rust, by their names.
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { perFunction, type BoundVariable } from "./binding.js";
import { hasSites } from "./events.js";
import { addNamelessRoles } from "./nameless-allocators.js";
import { functionName } from "./place.js";

/** As the C libraries of WASI, Emscripten and Zig name a function, inside and out. */
const inC = (names: string): RegExp =>
  new RegExp(`^(_|dl|mi_|emmalloc_|__libc_|\\w*builtin_|c\\.malloc\\.)?(${names})$`);
/** Newer compilers put these in a crate, `__rustc`. */
const inRust = (names: string): RegExp => new RegExp(`__(rust|rdl|rg)_(${names})$`);

/** Rust's own heap, which is all that is left where its callers are inlined. */
const inRustHeap = (name: string): RegExp =>
  new RegExp(`dlmalloc.*Dlmalloc.*(E\\d|\\$\\d|::)${name}(?![a-z_])`);

/** The forms that take `void*` only construct in place. */
const NEW =
  /^(_Zn[wa][jm](St11align_val_t)?(RKSt9nothrow_t)?|operator new(\[\])?\(unsigned \w+(, std::[^)]*)?\))$/;
const DELETE =
  /^(_Zd[la]Pv[jm]?(St11align_val_t)?(RKSt9nothrow_t)?|operator delete(\[\])?\(void\*(, (unsigned |std::)[^)]*)?\))$/;

/** A role, the parameters that it starts with, and the names that have it. */
const ROLES: readonly (readonly [role: string, parameters: string, names: RegExp])[] = [
  ["malloc", "size", inC("malloc|valloc|pvalloc")],
  ["calloc", "count, size", inC("calloc")],
  ["realloc", "block, size", inC("realloc")],
  ["free", "block", inC("free")],
  ["memalign", "alignment, size", inC("memalign|aligned_alloc")],
  ["posix_memalign", "result, alignment, size", inC("posix_memalign")],
  ["usable_size", "block", inC("malloc_usable_size|usable_size")],
  ["rust_alloc", "size", inRust("alloc|alloc_zeroed")],
  ["rust_realloc", "block, old size, alignment, size", inRust("realloc")],
  ["rust_dealloc", "block", inRust("dealloc")],
  ["inner_malloc", "size", inRustHeap("malloc")],
  ["inner_memalign", "alignment, size", inRustHeap("memalign")],
  ["inner_free", "block", inRustHeap("free")],
  ["new", "size", NEW],
  ["delete", "block", DELETE],
];

const isAddress = ({ kind }: { kind: string }): boolean => kind === "i32" || kind === "i64";

function findRoles(module: WasmModule): Map<number, string> {
  const exported = module.exports.filter(({ kind }) => kind === "function");
  const named = [
    ...exported.map(({ index, name }) => [index, name] as const),
    ...[...module.functions.keys()].map((fid) => [fid, functionName(module, fid)] as const),
  ];
  const roles = new Map<number, string>();
  for (const [fid, name] of named) {
    const [role, parameters] = ROLES.find(([, , names]) => names.test(name)) ?? [];
    if (!role || !parameters) continue;
    const { params, results } = typeOfFunction(module, fid);
    const extra = params.length - parameters.split(",").length;
    // A method may still have its `self`, which comes first.
    const fits =
      (role.startsWith("inner") ? extra === 0 : extra >= 0) && [...params, ...results].every(isAddress);
    if (fits) roles.set(fid, role);
  }
  addNamelessRoles(module, roles);
  return roles;
}

const known = new WeakMap<WasmModule, ReadonlyMap<number, string>>();

export const ALLOCATOR: BoundVariable = {
  name: "allocator",
  doc:
    "The function's part in managing the heap, by its name or export, or the empty string: " +
    `${ROLES.map(([role, parameters]) => `\`"${role}"\` (${parameters})`).join(", ")}.`,
  on: hasSites,
  type: "str",
  origin: perFunction(({ app: { module }, code }) => {
    if (!known.has(module)) known.set(module, findRoles(module));
    return known.get(module)!.get(code.fid) ?? "";
  }),
};
