// Emscripten makes each C++ call that may throw through a function of JavaScript, which catches. Those detours take
// half of the time that Binaryen needs to read a module. This gives each a way round, for while a global is set.
import binaryen from "binaryen";

/** The import of that global. */
export const SWITCH = { module: "whamm", name: "callsDirectly" };

const { Features } = binaryen;
const FEATURES = ["MutableGlobals", "NontrappingFPToInt", "SignExt", "BulkMemory", "BulkMemoryOpt"];

/** `detours` are the names under which `wasm` imports those functions. Each takes a slot of the table first. */
export function addDirectCalls(wasm, detours) {
  const module = binaryen.readBinary(
    wasm,
    FEATURES.reduce((all, name) => all | Features[name], 0),
  );
  const { name: table } = binaryen.getTableInfo(module.getTableByIndex(0));
  module.addGlobalImport(SWITCH.name, SWITCH.module, SWITCH.name, binaryen.i32, true);
  const imports = [];
  for (let info; !(info = binaryen.getFunctionInfo(module.getFunctionByIndex(imports.length))).body;)
    imports.push(info);

  for (const { name, module: from, base, params, results } of imports.filter(({ base }) =>
    detours.has(base),
  )) {
    const types = binaryen.expandType(params);
    const operands = () => types.map((type, local) => module.local.get(local, type));
    const [slot, ...rest] = operands();
    module.removeFunction(name);
    module.addFunctionImport(`${name}:catching`, from, base, params, results);
    const body = module.if(
      module.global.get(SWITCH.name, binaryen.i32),
      module.call_indirect(table, slot, rest, binaryen.createType(types.slice(1)), results),
      module.call(`${name}:catching`, operands(), results),
    );
    module.addFunction(name, params, results, [], body);
  }
  const changed = module.emitBinary();
  module.dispose();
  return changed;
}
