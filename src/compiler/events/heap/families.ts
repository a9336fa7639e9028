// Of all the functions that look like an allocator's, chooses those whose calls count as requests.
import { functionName, type Application } from "../place.js";
import type { CodeIndex } from "./code-index.js";
import {
  allocates,
  FAMILIES,
  frees,
  inFamily,
  select,
  type Entries,
  type Entry,
  type Family,
} from "./entry.js";
import { withForwarded } from "./forwarding.js";
import { entriesByUser } from "./names.js";

/** Through so many calls, a function may pass a request on to a lower family. */
const WRAPPING_DEPTH = 3;

/** Whether only Rust's own functions call the heap below them, and no optimiser has taken parameters from them. */
function isRustWhole({ module }: Application, index: CodeIndex, known: Entries): boolean {
  const rust = inFamily(withForwarded(index, inFamily(known, "rust"), known), "rust");
  const belongs = (fid: number): boolean =>
    rust.has(fid) ||
    known.get(fid)?.family === "rust heap" ||
    /Dlmalloc|GlobalAlloc/.test(functionName(module, fid));
  return (
    select(rust, allocates).size > 0 &&
    [...inFamily(known, "rust").values()].every((entry) => entry.parts.length >= (frees(entry) ? 3 : 2)) &&
    index.functions.every(
      ({ fid }) => belongs(fid) || !index.calls(fid, (callee) => belongs(callee) && !rust.has(callee)),
    )
  );
}

/** A family that passes its requests on is left out. Some of its functions may be inlined, so the lower one is surer. */
function lowestFamilies(app: Application, index: CodeIndex, known: Entries): Entries {
  const chosen = new Map<number, Entry>();
  const isWanted = (family: Family, own: Entries): boolean => {
    const reached = index.reachedFrom(
      select(own, ({ parts }) => !parts.includes("block")).keys(),
      WRAPPING_DEPTH,
    );
    const below = [...chosen].find(([fid]) => reached.has(fid) && known.has(fid))?.[1].family;
    // Rust's functions are told the sizes of blocks, so their requests can take padding where its heap's cannot.
    if (family === "rust") return below !== "c" && isRustWhole(app, index, known);
    // Zig's C library lies on Zig's heap, whose `free` is left only if Zig code uses that too.
    if (family === "zig") return chosen.size === 0 || select(own, frees).size > 0;
    return below === undefined;
  };
  for (const family of FAMILIES) {
    const own = inFamily(known, family);
    if (own.size === 0 || !isWanted(family, own)) continue;
    for (const [fid, entry] of withForwarded(index, own, known)) if (!chosen.has(fid)) chosen.set(fid, entry);
    // wasm-bindgen's exports make up an address for a block of no bytes.
    const passedOver =
      family === "wasm-bindgen" ? own : inFamily(family === "rust" ? known : new Map(), "rust heap");
    for (const fid of passedOver.keys()) chosen.delete(fid);
  }
  return chosen;
}

/** The functions that the user names add to those found, unless their `malloc` is that of another allocator. */
export function chooseEntries(app: Application, index: CodeIndex, known: Entries): Entries {
  const { module, parameters = {} } = app;
  const named = withForwarded(index, entriesByUser(module, parameters, known), known);
  const isAnother = parameters.malloc && ![...select(named, allocates).keys()].some((fid) => known.has(fid));
  const found = lowestFamilies(app, index, known);
  if (isAnother) return new Map([...select(found, (entry) => frees(entry) && !parameters.free), ...named]);
  return new Map([...select(named, (_, fid) => !known.has(fid)), ...found]);
}
