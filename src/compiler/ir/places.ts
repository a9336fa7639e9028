// Lets Binaryen's writer say where it puts the application's own instructions, by way of a source map.
import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import type { Place } from "../../symbols/lines/index.js";
import type { Code } from "../../wasm/scan.js";
import { api, quietly } from "./binaryen.js";
import type { FunctionTree } from "./function-tree.js";
import type { IrModule } from "./module.js";

export class PlaceMarks {
  private readonly file: number;

  constructor(private readonly ir: IrModule) {
    this.file = api.ModuleAddDebugInfoFileName(ir.ptr, ir.name("app"));
  }

  /** The line stands for the `pc`, and the column for the `fid`. */
  mark(code: Code, tree: FunctionTree): void {
    const { ptr } = tree.fn;
    for (let index = 0; index < code.length; index++) {
      const node = tree.nodeAt(index);
      if (node && !code.opcode(index).isStructure)
        api.FunctionSetDebugLocation(ptr, node, this.file, code.pcs[index] + 1, code.fid);
    }
  }

  /** The module's bytes, and by their offsets there the marked instructions. */
  write(): { bytes: Uint8Array; places: Map<number, Place> } {
    const { binary, sourceMap } = quietly(() => this.ir.wrapped.emitBinary("map"));
    const places = new Map<number, Place>();
    for (const [offset, , pc, fid] of decodedMappings(new TraceMap(sourceMap!))[0] ?? [])
      if (pc !== undefined) places.set(offset, { fid: fid!, pc });
    return { bytes: binary, places };
  }
}
