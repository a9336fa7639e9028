// Small modules that are compiled while the program is stopped, and share all that its instance has.
import { ModuleEditor } from "../../wasm/editor.js";
import { compile } from "../../wasm/engine.js";
import { EXTERNAL_KINDS, type ExternalKind } from "../../wasm/entries.js";
import { HostFunctions, type AnyFunction } from "../../wasm/host-functions.js";
import { readModule } from "../../wasm/module.js";
import { Relocator } from "../../wasm/relocate.js";
import { Sections } from "../../wasm/sections.js";
import { writeValType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import { exportName } from "../code/additions.js";
import type { DebugBuild } from "../code/build.js";
import type { Host } from "../code/support.js";

export interface LateFunction {
  readonly type: number;
  /** It names items as the debug build does. The functions of its own module come after the build's. */
  readonly body: Uint8Array;
}

/** It fits any instance of the build. */
export interface LateModule {
  readonly module: WebAssembly.Module;
  readonly imports: readonly (readonly [ExternalKind, number])[];
}

export class Linker {
  readonly table: WebAssembly.Table;

  constructor(
    private readonly build: DebugBuild,
    private readonly instance: WebAssembly.Instance,
    host: Host,
  ) {
    this.table = this.item("table", build.support.additions.table) as WebAssembly.Table;
    const { hostFunctions, typeSection } = build.support.additions;
    const functions = new HostFunctions(typeSection);
    hostFunctions.forEach(({ name, type }, slot) =>
      this.table.set(slot, functions.make(type, host[name as keyof Host] as AnyFunction)),
    );
  }

  item(kind: ExternalKind, index: number): WebAssembly.ExportValue {
    if (kind === "function") return this.table.get(this.build.support.additions.functionSlot(index));
    return this.instance.exports[exportName(kind, index)];
  }

  private describe(out: Writer, kind: ExternalKind, index: number): unknown {
    const { functions, tables, memories, globals, tags } = this.build.module;
    switch (kind) {
      case "function":
        return out.unsigned(functions[index]);
      case "table":
        writeValType(out, tables[index].type);
        return out.bytes(tables[index].limits.bytes);
      case "memory":
        return out.bytes(memories[index].bytes);
      case "global":
        writeValType(out, globals[index].type);
        return out.byte(Number(globals[index].mutable));
      case "tag":
        return out.byte(0).unsigned(tags[index]);
    }
  }

  /** Gives the module's first function. */
  link({ module, imports }: LateModule): AnyFunction {
    const app = { ...imports.map(([kind, index]) => this.item(kind, index)) };
    return new WebAssembly.Instance(module, { app: app as never }).exports.first as AnyFunction;
  }

  /** Only the first function may call the others. Their module imports only what they use. */
  compile(functions: readonly LateFunction[]): LateModule {
    const types = new Sections();
    types.set("type", this.build.support.additions.typeSection);
    const editor = new ModuleEditor(readModule(types.toBytes()));
    const ownStart = this.build.module.functions.length;
    const imports: [ExternalKind, number][] = [];
    const importing = (kind: ExternalKind): ((index: number) => number) => {
      const indices = new Map<number, number>();
      return (index) => {
        if (kind === "function" && index >= ownStart) return indices.size + index - ownStart;
        if (!indices.has(index)) {
          indices.set(index, indices.size);
          editor.addImport("app", String(imports.push([kind, index]) - 1), kind, (out) =>
            this.describe(out, kind, index),
          );
        }
        return indices.get(index)!;
      };
    };
    const relocator = new Relocator(
      Object.fromEntries(EXTERNAL_KINDS.map((kind) => [kind, importing(kind)])),
    );
    // The module's own functions have their indices once all imports are known.
    for (const { body } of functions) relocator.body(body);
    const imported = Array.from({ length: editor.counts.function }, (_, fid) => fid);
    for (const { type, body } of functions) editor.addFunction(type, relocator.body(body));
    editor.addExport("first", "function", imported.length);
    editor.addElement(imported);
    return { module: compile(editor.toBytes()), imports };
  }
}
