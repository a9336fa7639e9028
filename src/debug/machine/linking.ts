// Small modules that are compiled while the program is stopped, and share all that its instance has.
import { compile } from "../../wasm/engine.js";
import { EXTERNAL_KINDS, type ExternalKind } from "../../wasm/entries.js";
import { Relocator } from "../../wasm/relocate.js";
import { Sections } from "../../wasm/sections.js";
import { writeFuncType, writeValType } from "../../wasm/types.js";
import type { Writer } from "../../wasm/writer.js";
import { exportName } from "../code/additions.js";
import type { DebugBuild } from "../code/build.js";
import type { Host } from "../code/support.js";

export type WasmFunction = (...args: unknown[]) => unknown;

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

const DECLARATIVE = 3;

export class Linker {
  readonly table: WebAssembly.Table;

  constructor(
    private readonly build: DebugBuild,
    private readonly instance: WebAssembly.Instance,
    host: Host,
  ) {
    this.table = this.item("table", build.support.additions.table) as WebAssembly.Table;
    // A table takes a JavaScript function only once some module has imported it.
    const { hostFunctions } = build.support.additions;
    const sections = this.withTypes();
    hostFunctions.forEach(({ name, type }, slot) => {
      sections.append("import", (out) => out.name("host").name(name).byte(0).unsigned(type));
      sections.append("export", (out) => out.name(String(slot)).byte(0).unsigned(slot));
    });
    const { exports } = new WebAssembly.Instance(compile(sections.toBytes()), { host: { ...host } });
    hostFunctions.forEach((_, slot) => this.table.set(slot, exports[slot]));
  }

  item(kind: ExternalKind, index: number): WebAssembly.ExportValue {
    if (kind === "function") return this.table.get(this.build.support.additions.functionSlot(index));
    return this.instance.exports[exportName(kind, index)];
  }

  private withTypes(): Sections {
    const { additions } = this.build.support;
    const { types } = this.build.module;
    const sections = new Sections();
    sections.set("type", additions.sections.reader("type")!.bytes);
    for (const type of additions.types.slice(types.length - additions.module.types.length))
      sections.append("type", (out) => writeFuncType(out, type));
    return sections;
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
  link({ module, imports }: LateModule): WasmFunction {
    const app = { ...imports.map(([kind, index]) => this.item(kind, index)) };
    return new WebAssembly.Instance(module, { app: app as never }).exports.first as WasmFunction;
  }

  /** Only the first function may call the others. Their module imports only what they use. */
  compile([first, ...others]: readonly LateFunction[]): LateModule {
    const sections = this.withTypes();
    const ownStart = this.build.module.functions.length;
    const used = new Map(EXTERNAL_KINDS.map((kind) => [kind as string, new Map<number, number>()]));
    const imports: [ExternalKind, number][] = [];
    const relocator = new Relocator((space, index) => {
      const [indices, kind] = [used.get(space), space as ExternalKind];
      if (!indices) return index;
      if (kind === "function" && index >= ownStart) return indices.size + index - ownStart;
      if (!indices.has(index)) {
        indices.set(index, indices.size);
        const name = String(imports.push([kind, index]) - 1);
        sections.append("import", (out) =>
          this.describe(out.name("app").name(name).byte(EXTERNAL_KINDS.indexOf(kind)), kind, index),
        );
      }
      return indices.get(index)!;
    });
    // The module's own functions have their indices once all imports are known.
    relocator.relocateBody(first.body);
    const bodies = others.map(({ body }) => relocator.relocateBody(body));
    bodies.unshift(relocator.relocateBody(first.body));
    [first, ...others].forEach(({ type }, at) => {
      sections.append("function", (out) => out.unsigned(type));
      sections.append("code", (out) => out.sized(bodies[at]));
    });
    const imported = [...used.get("function")!.values()];
    sections.append("export", (out) => out.name("first").byte(0).unsigned(imported.length));
    sections.append("element", (out) =>
      out
        .byte(DECLARATIVE)
        .byte(0)
        .vector(imported, (fid) => out.unsigned(fid)),
    );
    return { module: compile(sections.toBytes()), imports };
  }
}
