// The functions that allocate and free, by their names.
import { fail } from "../../../diagnostics/diagnostic.js";
import { knownNamesOf } from "../../../symbols/function-names.js";
import { typeOfFunction, type WasmModule } from "../../../wasm/module.js";
import { globMatcher } from "../glob.js";
import { frees, type Entry, type Family, type Part } from "./entry.js";

/** As the C libraries of WASI, Emscripten and Zig name a function, inside and out. */
const inC = (names: string): RegExp =>
  new RegExp(`^(_|dl|mi_|emmalloc_|__libc_|\\w*builtin_|c\\.malloc\\.)?(${names})$`);
/** Newer compilers put these in a crate, `__rustc`. */
const inRust = (names: string): RegExp => new RegExp(`__(rust|rdl|rg)_(${names})$`);
/** Rust's own heap, which is all that is left where its callers are inlined. */
const inRustHeap = (name: string): RegExp =>
  new RegExp(`dlmalloc.*Dlmalloc.*(E\\d|\\$\\d|::)${name}(?![a-z_])`);
const inZig = (name: string): RegExp => new RegExp(`^heap\\.(Wasm|Brk)Allocator\\.${name}$`);
const inAssemblyScript = (name: string): RegExp => new RegExp(`^~lib/rt/(tlsf|stub)/__${name}$`);
const inBindgen = (name: string): RegExp => new RegExp(`^__wbindgen_${name}$`);

/** The forms that take `void*` only construct in place. */
const NEW =
  /^(_Zn[wa][jm](St11align_val_t)?(RKSt9nothrow_t)?|operator new(\[\])?\(unsigned \w+(, std::[^)]*)?\))$/;
const DELETE =
  /^(_Zd[la]Pv[jm]?(St11align_val_t)?(RKSt9nothrow_t)?|operator delete(\[\])?\(void\*(, (unsigned |std::)[^)]*)?\))$/;

/** A parameter with `?` may be missing. With any other missing, an optimiser has changed the function. */
type Row = readonly [family: Family, role: string, parameters: string, names: RegExp];

const ZIG_BLOCK = "other, block, old size, alignment";

const ROLES: readonly Row[] = [
  ["c", "malloc", "size, other?", inC("malloc|valloc|pvalloc")],
  ["c", "calloc", "count, size", inC("calloc")],
  ["c", "realloc", "block, size", inC("realloc")],
  ["c", "free", "block, other?, other?", inC("free")],
  ["c", "memalign", "alignment, size", inC("memalign|aligned_alloc")],
  ["c", "posix_memalign", "result, alignment, size", inC("posix_memalign")],
  ["c", "usable_size", "block", inC("malloc_usable_size|usable_size")],
  ["rust", "rust_alloc", "size, other?", inRust("alloc|alloc_zeroed")],
  ["rust", "rust_realloc", "block, old size, alignment, size", inRust("realloc")],
  ["rust", "rust_dealloc", "block, old size?, alignment?", inRust("dealloc")],
  ["rust heap", "inner_malloc", "size", inRustHeap("malloc")],
  ["rust heap", "inner_memalign", "alignment, size", inRustHeap("memalign")],
  ["rust heap", "inner_free", "block", inRustHeap("free")],
  ["c++", "new", "size, other?, other?", NEW],
  ["c++", "delete", "block, other?, other?", DELETE],
  // A build that traces errors passes the trace first.
  ...["", "other, "].flatMap((trace): Row[] => [
    ["zig", "zig_alloc", `${trace}other, size, other, other`, inZig("alloc")],
    ["zig", "zig_resize", `${trace}${ZIG_BLOCK}, size, other`, inZig("resize")],
    ["zig", "zig_remap", `${trace}${ZIG_BLOCK}, size, other`, inZig("remap")],
    ["zig", "zig_free", `${trace}${ZIG_BLOCK}, other`, inZig("free")],
  ]),
  ["assemblyscript", "malloc", "size", inAssemblyScript("alloc")],
  ["assemblyscript", "realloc", "block, size", inAssemblyScript("realloc")],
  ["assemblyscript", "free", "block", inAssemblyScript("free")],
  ["wasm-bindgen", "rust_alloc", "size, other?", inBindgen("malloc")],
  ["wasm-bindgen", "rust_realloc", "block, old size, size, alignment?", inBindgen("realloc")],
  ["wasm-bindgen", "rust_dealloc", "block, old size, alignment?", inBindgen("free")],
];

/** The `-D` parameters by which a user names the functions of these roles. */
export const NAMED_ROLES = ["malloc", "calloc", "realloc", "free"] as const;

function entryFor(module: WasmModule, fid: number, [family, role, parameters]: Row): Entry | undefined {
  const { params, results } = typeOfFunction(module, fid);
  const listed = parameters.split(", ");
  const parts = listed.slice(0, params.length).map((part) => part.replace("?", "") as Part);
  const entry = { family, role, parts };
  const fits =
    params.length <= listed.length &&
    listed.slice(params.length).every((part) => part.endsWith("?")) &&
    (results.length === 1 || frees(entry)) &&
    [...params, ...results].every(({ kind }) => kind === "i32" || kind === "i64");
  return fits ? entry : undefined;
}

/** Every name of each of the module's own functions. */
function namesOf(module: WasmModule): (readonly [fid: number, name: string])[] {
  const own = [...module.functions.keys()].slice(module.imported.function.length);
  return own.flatMap((fid) => knownNamesOf(module, fid).map((name) => [fid, name] as const));
}

export function entriesByName(module: WasmModule): Map<number, Entry> {
  const entries = new Map<number, Entry>();
  for (const [fid, name] of namesOf(module)) {
    for (const row of ROLES.filter(([, , , names]) => names.test(name))) {
      const entry = entryFor(module, fid, row);
      if (entry) entries.set(fid, entry);
    }
  }
  return entries;
}

/** The functions that the user has named. One that is `known` keeps the parameters that it is known to have. */
export function entriesByUser(
  module: WasmModule,
  parameters: Readonly<Record<string, string>>,
  known: ReadonlyMap<number, Entry>,
): Map<number, Entry> {
  const entries = new Map<number, Entry>();
  for (const role of NAMED_ROLES.filter((name) => parameters[name])) {
    const [family, , listed, names] = ROLES.find((row) => row[1] === role)!;
    const wanted = listed.replaceAll(", other?", "");
    const matches = globMatcher(parameters[role].split("|"));
    const found = namesOf(module).flatMap(([fid, name]) => {
      if (!matches(name)) return [];
      const row = [family, role, wanted + ", other?".repeat(4), names] as const;
      const entry = known.get(fid) ?? entryFor(module, fid, row);
      return entry ? [[fid, entry] as const] : [];
    });
    if (found.length === 0)
      fail(
        `\`-D ${role}=${parameters[role]}\` names no function that can be a \`${role}(${wanted})\``,
        "`whamm inspect` lists the functions and their names",
      );
    for (const [fid, entry] of found) entries.set(fid, entry);
  }
  return entries;
}
