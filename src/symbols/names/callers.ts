// For each function, the nearest one that every call of it must pass through: its dominator in the call graph.
import { heldFunctions, type WasmModule } from "../../wasm/module.js";
import { OP } from "../../wasm/opcodes/index.js";
import type { Code } from "../../wasm/scan.js";

const CALLS = new Set([OP.call.id, OP.return_call.id]);

function calleesOf(code: Code): number[] {
  const callees = new Set<number>();
  code.opcodeIds.forEach((id, index) => CALLS.has(id) && callees.add(code.firstIndex(index)));
  return [...callees];
}

function postorder(callees: readonly (readonly number[])[], root: number): number[] {
  const [order, seen] = [[] as number[], new Set([root])];
  for (const path = [{ fid: root, next: 0 }]; path.length > 0;) {
    const top = path.at(-1)!;
    const callee: number | undefined = callees[top.fid]?.[top.next++];
    if (callee === undefined) order.push(path.pop()!.fid);
    else if (seen.size < seen.add(callee).size) path.push({ fid: callee, next: 0 });
  }
  return order;
}

/**
 * By Cooper, Harvey and Kennedy's method. A function comes after its dominator. One that is exported or held in a table
 * may be called from anywhere, and has none.
 */
export function dominatorsOf(module: WasmModule, functions: readonly Code[]): Map<number, number> {
  const host = module.functions.length;
  const callees: number[][] = [];
  for (const code of functions) callees[code.fid] = calleesOf(code);
  callees[host] = [
    ...module.exports.flatMap(({ kind, index }) => (kind === "function" ? index : [])),
    ...heldFunctions(module),
    ...(module.start === undefined ? [] : [module.start]),
  ];
  const order = postorder(callees, host);
  const rank = new Map(order.map((fid, at) => [fid, at]));
  const dominators = new Map([[host, host]]);
  const common = (left: number, right: number): number => {
    while (left !== right) {
      if (rank.get(left)! < rank.get(right)!) left = dominators.get(left)!;
      else right = dominators.get(right)!;
    }
    return left;
  };
  order.reverse();
  for (let isSettled = false; !isSettled;) {
    isSettled = true;
    for (const caller of order) {
      for (const callee of callees[caller] ?? []) {
        const known = dominators.get(callee);
        dominators.set(callee, known === undefined ? caller : common(known, caller));
        isSettled &&= known === dominators.get(callee);
      }
    }
  }
  return new Map(order.flatMap((fid) => (dominators.get(fid) === host ? [] : [[fid, dominators.get(fid)!]])));
}
