// Emscripten exports `malloc` and `free`, but without a name section the rest of its allocator has no names. Those
// functions are known by the allocator's variables, which no other code uses.
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import { scanCode, type Code } from "../../wasm/scan.js";

/** Smaller numbers are sizes and fields. */
const LEAST_ADDRESS = 1024;
/** So many addresses in common are no accident. */
const TELLING = 3;

function calleesOf(code: Code): Set<number> {
  const callees = new Set<number>();
  for (const { id } of [OP.call, OP.return_call])
    for (let at = 0; (at = code.opcodeIds.indexOf(id, at)) >= 0; at++) callees.add(code.firstIndex(at));
  return callees;
}

/** The constants that look like the addresses of words, and not like masks or limits. */
function addressesIn(code: Code): Set<number> {
  const addresses = new Set<number>();
  for (let at = 0; at < code.length; at++) {
    const { opcode, values, memarg } = code.instruction(at);
    const value = opcode === OP["i32.const"] ? values[0] : Number(memarg?.offset ?? 0);
    if (value >= LEAST_ADDRESS && value % 4 === 0 && (value & (value - 1)) !== 0) addresses.add(value);
  }
  return addresses;
}

/** Adds the functions that do the work of `realloc` and `memalign`. */
export function addNamelessRoles(module: WasmModule, roles: Map<number, string>): void {
  const first = module.imported.function.length;
  const [malloc, free] = ["malloc", "free"].map(
    (role) => [...roles].find(([, each]) => each === role)?.[0] ?? -1,
  );
  if (Math.min(malloc, free) < first || module.names.functions.has(malloc)) return;

  const functions = scanCode(module, new Set());
  const ofFree = addressesIn(functions[free - first]);
  const variables = [...addressesIn(functions[malloc - first])].filter((address) => ofFree.has(address));
  const usesVariables = (fid: number): boolean => {
    const addresses = fid < first || roles.has(fid) ? undefined : addressesIn(functions[fid - first]);
    return variables.filter((address) => addresses?.has(address)).length >= TELLING;
  };
  for (const code of functions) {
    const { params, results } = typeOfFunction(module, code.fid);
    const types = [...params, ...results];
    if (
      roles.has(code.fid) ||
      params.length !== 2 ||
      types.length !== 3 ||
      types.some(({ kind }) => kind !== "i32")
    )
      continue;
    const callees = calleesOf(code);
    if (callees.has(malloc) && [code.fid, ...callees].some(usesVariables))
      roles.set(code.fid, callees.has(free) ? "realloc" : "memalign");
  }
}
