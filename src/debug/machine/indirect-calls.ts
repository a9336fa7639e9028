// Whether an indirect call may trap. Without GC, a module cannot ask for the type of a function in a table.
import type { DebugBuild } from "../code/build.js";
import type { Host } from "../code/support.js";

const changesTable = ({ name }: { name: string }): boolean => /^table\.(set|fill|copy|init|grow)$/.test(name);

export const changesTables = ({ app }: DebugBuild): boolean =>
  app.functions.some((code) => code.contains(changesTable));

export function indirectCallCheck(
  { app }: DebugBuild,
  areFixed: boolean,
  tableAt: (index: number) => WebAssembly.Table,
): Host["cannotCall"] {
  const { module, features } = app;
  const firstOfShape = new Map<string, number>();
  // With GC, types of one shape may differ. To take equal ones for different only costs time.
  const identities = module.types.map((type, index) => {
    const shape = features.has("gc") ? String(index) : JSON.stringify(type);
    if (!firstOfShape.has(shape)) firstOfShape.set(shape, index);
    return firstOfShape.get(shape)!;
  });
  const known = module.tables.map(({ limits }) => new Int32Array(areFixed ? limits.initial : 0).fill(-1));

  const lookUp = (slot: number, index: number): number => {
    const table = tableAt(index);
    if (slot >= table.length) return -1;
    const callee = table.get((module.tables[index].limits.wide ? BigInt(slot) : slot) as number);
    // The name of an exported function is its index.
    return (known[index][slot] = identities[module.functions[Number(callee?.name)]] ?? -1);
  };
  return (slot, table, type) =>
    known[table][slot] !== identities[type] && lookUp(slot, table) !== identities[type];
}
