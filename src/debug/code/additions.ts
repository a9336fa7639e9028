// What a debug build adds to a module. It all comes after the module's own items, so no index changes.
import { ModuleEditor } from "../../wasm/editor.js";
import { bodyOf, emit, emitConstant, offsetOf } from "../../wasm/emit.js";
import type { ExternalKind } from "../../wasm/entries.js";
import type { WasmModule } from "../../wasm/module.js";
import type { BlockType, FuncType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";

export const exportName = (kind: ExternalKind, index: number): string => `whamm:debug:${kind}:${index}`;

/** A function of the debugger that the module reaches through a slot of the added table. */
export interface HostFunction {
  readonly name: string;
  readonly type: number;
}

export class Additions {
  /** Later modules repeat its types, and may add to them. */
  readonly editor: ModuleEditor;
  /**
   * The added table. It holds the host's functions, then a place for a stand-in of each of the module's functions,
   * then every function.
   */
  readonly table: number;
  readonly hostFunctions: HostFunction[] = [];
  private readonly functionIndices = new Map<string, number>();

  constructor(readonly module: WasmModule) {
    this.editor = new ModuleEditor(module, { replaced: { custom: [] } });
    this.table = module.tables.length;
  }

  type(type: FuncType): number {
    return this.editor.type(type);
  }

  blockType(results: FuncType["results"]): BlockType {
    return results.length > 1 ? this.type({ params: [], results }) : results[0];
  }

  /** A mutable global that starts as zero. */
  global(kind: "i32" | "i64"): number {
    return this.editor.addGlobal(kind, 0);
  }

  tag(type: FuncType): number {
    return this.editor.addTag(this.type(type));
  }

  /** A function without locals. One `key` gives one function. */
  function(key: string, type: FuncType, write: (out: Writer) => void): number {
    if (!this.functionIndices.has(key))
      this.functionIndices.set(key, this.editor.addFunction(this.type(type), bodyOf(write)));
    return this.functionIndices.get(key)!;
  }

  /** Calls the host with the arguments that are on the stack. */
  callHost(out: Writer, name: string, signature: FuncType): void {
    const type = this.type(signature);
    emitConstant(out, "i32", this.hostFunctions.push({ name, type }) - 1);
    emit(out, "call_indirect", type, this.table);
  }

  standInSlot(fid: number): number {
    return this.hostFunctions.length + fid;
  }

  functionSlot(fid: number): number {
    return this.standInSlot(this.module.functions.length) + fid;
  }

  /** The module with these bodies for its own functions. It exports all that it has, and does not start itself. */
  finish(ownBodies: readonly Uint8Array[]): Uint8Array {
    const { editor, table } = this;
    const functions = Array.from({ length: editor.counts.function }, (_, fid) => fid);
    editor.addTable(this.functionSlot(functions.length));
    editor.addElement(functions, { table, offset: offsetOf(this.functionSlot(0)) });
    for (const kind of ["global", "tag", "table", "memory"] as const) {
      for (let index = 0; index < editor.counts[kind]; index++)
        editor.addExport(exportName(kind, index), kind, index);
    }
    editor.setStart(undefined);
    ownBodies.forEach((body, position) => editor.setBody(position, body));
    return editor.toBytes();
  }
}
