import { fail } from "../../diagnostics/diagnostic.js";
import { EMPTY_DATA, ModuleEditor } from "../editor.js";
import { addressKind, bodyOf, emit, emitAccess, emitTrapIf, funcType } from "../emit.js";
import type { Access, AddedFunction, AddressKind } from "../emit.js";
import { readConstExpression, readInstruction, type ConstExpression } from "../instruction.js";
import type { WasmModule } from "../module.js";
import { encodeName, encodeNames, NAME_SUBSECTION } from "../names.js";
import { OP, type Opcode } from "../opcodes/index.js";
import type { StackType } from "../opcodes/row.js";
import { Reader } from "../reader.js";
import { encode, type Writer } from "../writer.js";

export interface SideFunction extends AddedFunction {
  readonly module: string;
  readonly name: string;
}

/** Writes an offset without its `end`. A side module has no globals, so their values are spelt out. */
function writeOffset(out: Writer, module: WasmModule, { bytes }: ConstExpression): void {
  for (const reader = new Reader(bytes.subarray(0, -1)); !reader.done;) {
    const start = reader.at;
    const { opcode, values } = readInstruction(reader);
    if (opcode !== OP["global.get"]) out.bytes(bytes.subarray(start, reader.at));
    else {
      const init =
        module.globals[values[0]].init ??
        fail(
          "a memory whose data is placed by an imported global cannot move to a side module",
          "use an engine with multiple memories, such as Node 22 or later",
        );
      writeOffset(out, module, init);
    }
  }
}

export const sideName = (memory: number): string => `whamm_memory_${memory}`;

/** A module that exports a memory like this one, with its initial contents. Its first segments are `copied`. */
export function ownerOf(module: WasmModule, memory: number, copied: Iterable<number> = []): ModuleEditor {
  const editor = new ModuleEditor();
  editor.addExport("memory", "memory", editor.addMemory(module.memories[memory].bytes));
  // An active segment is empty by the time that code can read it.
  for (const segment of copied)
    editor.addData(module.data[segment].offset ? EMPTY_DATA : module.data[segment]);
  for (const { offset, bytes } of module.data.filter((data) => data.offset && data.memory === memory)) {
    const speltOut = encode((out) => {
      writeOffset(out, module, offset!);
      emit(out, "end");
    });
    editor.addData({ memory: 0, offset: readConstExpression(new Reader(speltOut)), bytes });
  }
  return editor;
}

/** The module that owns one moved memory. Each method returns the index by which the main module calls it. */
export class SideModule {
  readonly name: string;
  private readonly address: AddressKind;
  private readonly functions: SideFunction[] = [];
  private readonly indices = new Map<string | number, number>();
  /** The main module's data segments that `memory.init` reads here, in this module's order. */
  private readonly segments = new Map<number, number>();

  constructor(
    private readonly module: WasmModule,
    private readonly memory: number,
    private readonly addImport: (added: SideFunction) => number,
  ) {
    this.name = sideName(memory);
    this.address = addressKind(module.memories[memory]);
  }

  private typeOf({ operands, results }: Opcode, ...more: StackType[]): AddedFunction["type"] {
    const kindOf = (type: StackType): AddressKind | "f32" | "f64" | "v128" =>
      type === "i32" || type === "i64" || type === "f32" || type === "f64" || type === "v128"
        ? type
        : this.address;
    return funcType([...operands, ...more].map(kindOf), results.map(kindOf));
  }

  private define(
    key: string | number,
    name: string,
    type: SideFunction["type"],
    write: (out: Writer) => void,
  ): number {
    const added = { module: this.name, name, type, body: bodyOf(write) };
    const index = this.addImport(added);
    this.functions.push(added);
    this.indices.set(key, index);
    return index;
  }

  /**
   * An access that takes its offset, if it has one, as a last argument. A function for each offset would pass
   * the engines' limit of 100,000 imports as soon as each site has a counter.
   */
  access(access: Access, hasOffset: boolean): number {
    const { opcode, align, lane } = access;
    const key = ((opcode.id * 64 + align) * 16 + (lane ?? 0)) * 2 + Number(hasOffset);
    const known = this.indices.get(key);
    if (known !== undefined) return known;
    const name = `${opcode.name}${hasOffset ? " offset" : ""} align=${2 ** align} ${lane ?? ""}`.trim();
    return this.define(key, name, hasOffset ? this.typeOf(opcode, "address") : this.typeOf(opcode), (out) => {
      if (hasOffset) this.addOffset(out, opcode.operands.length);
      opcode.operands.forEach((_, local) => emit(out, "local.get", local));
      emitAccess(out, { ...access, memory: 0 });
    });
  }

  /** Adds a local to the address in local 0. An effective address never wraps around. */
  private addOffset(out: Writer, offsetLocal: number): void {
    emit(out, "local.get", 0);
    emit(out, "local.get", offsetLocal);
    emit(out, `${this.address}.add`);
    emit(out, "local.tee", 0);
    emit(out, "local.get", offsetLocal);
    emit(out, `${this.address}.lt_u`);
    emitTrapIf(out, this.address, () => emit(out, "i64.load", 0, 0));
  }

  /** Takes an address and an amount, and adds the amount to the number there. */
  increment(kind: "i32" | "i64"): number {
    const align = kind === "i32" ? 2 : 3;
    return (
      this.indices.get(kind) ??
      this.define(kind, `${kind}.increment`, funcType([this.address, kind]), (out) => {
        emit(out, "local.get", 0);
        emit(out, "local.get", 0);
        emit(out, `${kind}.load`, align, 0);
        emit(out, "local.get", 1);
        emit(out, `${kind}.add`);
        emit(out, `${kind}.store`, align, 0);
      })
    );
  }

  /** An instruction without a memarg: size, grow, fill, copy, or with a `segment`, init and drop. */
  instruction(opcode: Opcode, segment?: number): number {
    const name = segment === undefined ? opcode.name : `${opcode.name} ${segment}`;
    if (segment !== undefined && !this.holds(segment)) this.segments.set(segment, this.segments.size);
    return (
      this.indices.get(name) ??
      this.define(name, name, this.typeOf(opcode), (out) => {
        opcode.operands.forEach((_, local) => emit(out, "local.get", local));
        const immediates = opcode.immediates.map((kind) =>
          kind === "data" ? this.segments.get(segment!)! : 0,
        );
        emit(out, opcode.name, ...immediates);
      })
    );
  }

  holds(segment: number): boolean {
    return this.segments.has(segment);
  }

  toBytes(): Uint8Array<ArrayBuffer> {
    const editor = ownerOf(this.module, this.memory, this.segments.keys());
    for (const { name, type, body } of this.functions)
      editor.addExport(name, "function", editor.addFunction(editor.type(type), body));
    // Stack traces then tell its frames from the application's.
    editor.addCustom({
      name: "name",
      payload: encodeNames([[NAME_SUBSECTION.module, encodeName(this.name)]]),
    });
    return editor.toBytes();
  }
}
