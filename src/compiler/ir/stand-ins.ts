// What the boundary with the host needs of the IR: code ahead of a function, and tables.
import type { Import } from "../../wasm/module.js";
import type { Ops } from "./assembler.js";
import { api, loadWord, storeWord, type IrName, type Node } from "./binaryen.js";
import { typeOf } from "./children.js";
import { IrFunction, type IrModule } from "./module.js";
import { IR_TYPE, NONE } from "./types.js";

/** Where a function holds its type. The C API's setter makes it exact, which engines refuse for an import. */
const FUNCTION_TYPE = 16;

/** Adds the import anew, after all others. Without `name` it gets a new one. */
function importAgain(ir: IrModule, fid: number, { module, name: field }: Import, name?: IrName): void {
  const { ptr, name: old, params, results } = ir.function(fid);
  const type = loadWord(ptr + FUNCTION_TYPE);
  ir.removeFunction(old);
  ir.rebind(fid, ir.importFunction(module, field, { params, results }, name));
  // A signature alone does not give the very type where types have parents.
  storeWord(ir.function(fid).ptr + FUNCTION_TYPE, type);
}

/** Gives the name of each labelled import to a new function, which all that named the import then reach. */
export function standInForImports(
  ir: IrModule,
  imports: readonly Import[],
  labels: ReadonlyMap<number, string>,
): Map<number, IrFunction> {
  const standIns = new Map<number, IrFunction>();
  imports.forEach((imported, fid) => {
    const [{ name }, label] = [ir.function(fid), labels.get(fid)];
    // Imports are written in the order in which they were added, so the later ones are added again too.
    if (label === undefined) return standIns.size > 0 ? importAgain(ir, fid, imported, name) : undefined;
    importAgain(ir, fid, imported);
    const type = api.FunctionGetType(ir.function(fid).ptr);
    standIns.set(
      fid,
      new IrFunction(api.AddFunctionWithHeapType(ir.ptr, name, type, 0, 0, ir.asm.trap), ir.asm),
    );
    ir.labels.set(name, label);
  });
  return standIns;
}

/** Puts `ops` ahead of all that a finished function does. */
export function addPrologue({ asm }: IrModule, fn: IrFunction, ops: Ops): void {
  const body = api.FunctionGetBody(fn.ptr);
  api.FunctionSetBody(fn.ptr, asm.sequence([ops, body], typeOf(body)));
}

/** Gives the number of slots, as wide as the table's addresses. */
export function tableSize({ ptr }: IrModule, table: number): Node {
  const node = api.TableSize(ptr, api.TableGetName(api.GetTableByIndex(ptr, table)));
  api.ExpressionSetType(node, IR_TYPE.i32);
  return node;
}

/** Adds a table of one slot, and a function that calls what the host has put there. Until then it gives 0. */
export function addHostSlot(ir: IrModule, label: string): IrName {
  const { asm, ptr } = ir;
  const { i64, funcref } = IR_TYPE;
  const table = ir.name(label);
  api.AddTable(ptr, table, 1, 1, funcref, 0);
  const isEmpty = [asm.i32(0), api.TableGet(ptr, table, asm.pop, funcref), asm.isNull()];
  const call = [asm.i32(0), api.CallIndirect(ptr, table, asm.pop, 0, 0, NONE, i64)];
  return ir.addFunction(label, { results: [i64] }).define([isEmpty, asm.if(asm.i64(0n), call, i64)]);
}
