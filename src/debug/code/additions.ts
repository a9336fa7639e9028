// What a debug build adds to a module. It all comes after the module's own items, so no index changes.
import { ModuleEditor } from "../../wasm/editor.js";
import { assemble, bodyOf, offsetOf } from "../../wasm/emit.js";
import type { ExternalKind } from "../../wasm/entries.js";
import type { WasmModule } from "../../wasm/module.js";
import type { BlockType, FuncType } from "../../wasm/types.js";

export const exportName = (kind: ExternalKind, index: number): string => `whamm:debug:${kind}:${index}`;

/** A function of the debugger that the module reaches through a slot of the added table. */
export interface HostFunction {
  readonly name: string;
  readonly type: number;
}

/** Later modules repeat its types, and may add to them. */
export class Additions extends ModuleEditor {
  /**
   * The added table. It holds the host's functions, then a place for a stand-in of each of the module's functions,
   * then every function.
   */
  readonly table: number;
  readonly hostFunctions: HostFunction[] = [];

  constructor(readonly module: WasmModule) {
    super(module, { replaced: { custom: [] } });
    this.table = module.tables.length;
  }

  blockType(results: FuncType["results"]): BlockType {
    return results.length > 1 ? this.type({ params: [], results }) : results[0];
  }

  /** A function without locals, from the text of its instructions. */
  addRoutine(type: FuncType, text: string): number {
    return this.addFunction(
      this.type(type),
      bodyOf((out) => out.bytes(assemble(text))),
    );
  }

  /** The instructions that call the host with the arguments that are on the stack. */
  hostCall(name: string, signature: FuncType): string {
    const type = this.type(signature);
    return `i32.const ${this.hostFunctions.push({ name, type }) - 1}; call_indirect ${type} ${this.table}`;
  }

  standInSlot(fid: number): number {
    return this.hostFunctions.length + fid;
  }

  functionSlot(fid: number): number {
    return this.standInSlot(this.module.functions.length) + fid;
  }

  /** The module with these bodies for its own functions. It exports all that it has, and does not start itself. */
  finish(ownBodies: readonly Uint8Array[]): Uint8Array {
    const { table } = this;
    const functions = Array.from({ length: this.counts.function }, (_, fid) => fid);
    this.addTable(this.functionSlot(functions.length));
    this.addElement(functions, { table, offset: offsetOf(this.functionSlot(0)) });
    for (const kind of ["global", "tag", "table", "memory"] as const) {
      for (let index = 0; index < this.counts[kind]; index++)
        this.addExport(exportName(kind, index), kind, index);
    }
    this.setStart(undefined);
    ownBodies.forEach((body, position) => this.setBody(position, body));
    return this.toBytes();
  }
}
