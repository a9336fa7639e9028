// What a debug build adds to a module. It all comes after the module's own items, so no index changes.
import type { ExternalKind } from "../../wasm/entries.js";
import { addExport } from "../../wasm/exporting.js";
import { emit, emitConstant } from "../../wasm/lowering/emit.js";
import type { WasmModule } from "../../wasm/module.js";
import { Sections } from "../../wasm/sections.js";
import { HEAP, refType, writeFuncType, writeValType } from "../../wasm/types.js";
import type { BlockType, FuncType } from "../../wasm/types.js";
import { encode, type Writer } from "../../wasm/writer.js";

export const exportName = (kind: ExternalKind, index: number): string => `whamm:debug:${kind}:${index}`;

/** A function of the debugger that the module reaches through a slot of the added table. */
export interface HostFunction {
  readonly name: string;
  readonly type: number;
}

export class Additions {
  readonly sections: Sections;
  /**
   * The added table. It holds the host's functions, then a place for a stand-in of each of the module's functions,
   * then every function.
   */
  readonly table: number;
  readonly hostFunctions: HostFunction[] = [];
  /** Later modules repeat these, and may add to them. */
  readonly types: FuncType[] = [];
  private readonly typeIndices = new Map<string, number>();
  private readonly functionIndices = new Map<string, number>();
  private readonly bodies: Uint8Array[] = [];
  private readonly counts: { global: number; tag: number };

  constructor(readonly module: WasmModule) {
    this.sections = new Sections(module.bytes);
    this.table = module.tables.length;
    this.counts = { global: module.globals.length, tag: module.tags.length };
  }

  type({ params, results }: FuncType): number {
    const key = JSON.stringify([params, results]);
    if (!this.typeIndices.has(key))
      this.typeIndices.set(key, this.module.types.length + this.types.push({ params, results }) - 1);
    return this.typeIndices.get(key)!;
  }

  blockType(results: FuncType["results"]): BlockType {
    return results.length > 1 ? this.type({ params: [], results }) : results[0];
  }

  /** A mutable global that starts as zero. */
  global(kind: "i32" | "i64"): number {
    this.sections.append("global", (out) => {
      writeValType(out, { kind });
      emitConstant(out.byte(1), kind, 0);
      emit(out, "end");
    });
    return this.counts.global++;
  }

  tag(type: FuncType): number {
    this.sections.append("tag", (out) => out.byte(0).unsigned(this.type(type)));
    return this.counts.tag++;
  }

  /** A function without locals. One `key` gives one function. */
  function(key: string, type: FuncType, write: (out: Writer) => void): number {
    if (!this.functionIndices.has(key)) {
      const body = encode((out) => {
        write(out.byte(0));
        emit(out, "end");
      });
      this.sections.append("function", (out) => out.unsigned(this.type(type)));
      this.functionIndices.set(key, this.module.functions.length + this.bodies.push(body) - 1);
    }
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
    const { sections, module, counts } = this;
    const functions = Array.from({ length: module.functions.length + this.bodies.length }, (_, fid) => fid);
    for (const type of this.types) sections.append("type", (out) => writeFuncType(out, type));
    sections.append("table", (out) => {
      writeValType(out, refType(HEAP.func));
      out.byte(0).unsigned(this.functionSlot(functions.length));
    });
    sections.append("element", (out) => {
      emitConstant(out.byte(2).unsigned(this.table), "i32", this.functionSlot(0));
      emit(out, "end");
      out.byte(0).vector(functions, (fid) => out.unsigned(fid));
    });
    const exported = { ...counts, table: this.table + 1, memory: module.memories.length };
    for (const [kind, count] of Object.entries(exported) as [ExternalKind, number][]) {
      for (let index = 0; index < count; index++) addExport(sections, exportName(kind, index), kind, index);
    }
    sections.set("start", undefined);
    sections.set(
      "code",
      encode((out) => out.vector([...ownBodies, ...this.bodies], (body) => out.sized(body))),
    );
    sections.custom = [];
    return sections.toBytes();
  }
}
