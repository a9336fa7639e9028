// The output: the application's own bytes, with the bodies that Binaryen has rewritten and all that it has added.
import type { IrName } from "../ir/binaryen.js";
import { joinedData } from "../../wasm/data-segments.js";
import { ModuleEditor, PLACEHOLDER, renumbering, shifting } from "../../wasm/editor.js";
import { offsetOf } from "../../wasm/emit.js";
import { PAGE_SIZE, readLocalGroups, type Export, type Limits } from "../../wasm/entries.js";
import type { ScannedModule } from "../../wasm/input.js";
import { typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { encodeName } from "../../wasm/names.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import { Relocator } from "../../wasm/relocate.js";
import { usedTargetFeatures } from "../../wasm/target-features.js";
import { concatenate, encode } from "../../wasm/writer.js";
import { fitFunctions } from "./function-limits.js";
import type { LoadedApp } from "./load.js";
import { followTags } from "./local-names.js";
import { batchOf, writeModule, type WrittenBatch } from "./written.js";

export interface MemoryContents {
  readonly segments: readonly { readonly address: number; readonly bytes: Uint8Array }[];
  readonly end: number;
}

export interface Additions {
  /** By name. One that the application exports too takes its place. */
  readonly functions: ReadonlyMap<string, IrName>;
  readonly memories: ReadonlyMap<string, number>;
  /** The name under which to export it. */
  readonly lastTable?: string;
  readonly importedMemories: readonly Limits[];
  /** For the memory of whamm_core. */
  readonly stateImage?: MemoryContents;
}

/** What Binaryen has put ahead of a placeholder's code. */
function prologueIn(placeholder: Uint8Array): Uint8Array {
  const reader = new Reader(placeholder);
  readLocalGroups(reader);
  return placeholder.subarray(reader.at, 1 - PLACEHOLDER.length);
}

/** A prologue has no locals of its own. */
function withPrologue(prologue: Uint8Array, body: Uint8Array): Uint8Array {
  const reader = new Reader(body);
  const locals = reader.capture(() => readLocalGroups(reader));
  return concatenate([locals, prologue, body.subarray(reader.at)]);
}

/** In its last writing, Binaryen numbers all but types and segments as the output does. */
class Output {
  private readonly module: WasmModule;
  private readonly written: WasmModule;
  private readonly batches: readonly WrittenBatch[];
  private readonly indices: ReadonlyMap<IrName, number>;
  private readonly editor: ModuleEditor;
  /** By their old indices, the imports whose place a function of ours has taken. */
  private readonly redirected = new Map<number, number>();

  constructor(
    private readonly app: ScannedModule,
    private readonly loaded: LoadedApp,
    private readonly additions: Additions,
  ) {
    const { ir } = loaded;
    const { imported } = (this.module = app.module);
    this.written = writeModule(ir, app.module);
    this.batches = [...loaded.written, batchOf(ir, this.written, [...loaded.resident])];
    this.indices = new Map(ir.functionOrder().map((name, index) => [name, index]));
    for (const fid of imported.function.keys()) {
      const reached = this.indices.get(ir.calledNames[fid])!;
      if (reached !== fid) this.redirected.set(fid, reached);
    }
    const [functions, memories] = (["function", "memory"] as const).map((kind) =>
      shifting(imported[kind].length, this.written.imported[kind].length - imported[kind].length),
    );
    const addedData =
      this.written.data.length - loaded.segments.data + (additions.stateImage?.segments.length ?? 0);
    const data = joinedData(app, addedData);
    this.editor = new ModuleEditor(app.module, {
      replaced: data && { data },
      moves: { function: functions, memory: memories },
      redirected: this.redirected,
    });
  }

  private addImports(): void {
    const { module, written, editor, additions } = this;
    written.imported.function.forEach(({ module: from, name }, fid) => {
      if (fid < module.imported.function.length) return;
      editor.addImport(from, name, "function", (out) =>
        out.unsigned(editor.type(typeOfFunction(written, fid))),
      );
    });
    // Binaryen gives an added memory limits of its own.
    written.imported.memory.slice(module.imported.memory.length).forEach(({ module: from, name }, at) => {
      editor.addImport(from, name, "memory", (out) => out.bytes(additions.importedMemories[at].bytes));
    });
  }

  /** The memory of whamm_core is the first that is added, and must hold the state image. */
  private addItems(): Relocator {
    const { written, editor, loaded } = this;
    const { stateImage } = this.additions;
    const core = editor.counts.memory;
    const memories = [...written.memories];
    if (stateImage) {
      const bytes = encode((out) => out.byte(0).unsigned(Math.floor(stateImage.end / PAGE_SIZE) + 1));
      memories[core] = { ...memories[core], bytes };
    }
    const relocator = editor.append({ ...written, memories }, { ...editor.counts, ...loaded.segments });
    for (const { address, bytes } of stateImage?.segments ?? [])
      editor.addData({ memory: core, offset: offsetOf(address), bytes });
    editor.setStart(written.start);
    return relocator;
  }

  /** From the numbers that Binaryen gave when it wrote the batch, to those of the output. */
  private relocatorOf({ functionOrder, typeGroups, importedMemories }: WrittenBatch): Relocator {
    return new Relocator({
      type: renumbering(this.editor.typesOf(typeGroups)),
      function: renumbering(functionOrder.map((name) => this.indices.get(name)!)),
      memory: shifting(importedMemories, this.written.imported.memory.length - importedMemories),
    });
  }

  private takeBodies(): void {
    const { editor } = this;
    for (const batch of this.batches) {
      const relocator = this.relocatorOf(batch);
      for (const { code, body } of batch.functions) editor.setBody(code.position, relocator.body(body));
    }
  }

  /** For the functions that were placeholders by the end. */
  private addPrologues(relocator: Relocator): void {
    const { app, written, editor, loaded } = this;
    const rewritten = new Set(loaded.batches.flat());
    app.functions.forEach((code, position) => {
      const placeholder = written.bodies[position];
      if (loaded.resident.has(code) || prologueIn(placeholder).length === 0) return;
      if (placeholder[0] !== PLACEHOLDER[0] && !rewritten.has(code)) throw new Error("a prologue has locals");
      editor.setBody(position, withPrologue(prologueIn(relocator.body(placeholder)), editor.body(position)));
    });
  }

  private addExports(): void {
    const { app, module, editor, additions } = this;
    const exports = new Map<string, Export>();
    const add = (name: string, kind: Export["kind"], index: number): unknown =>
      exports.set(name, { name, kind, index });
    for (const { name, kind, index } of module.exports) add(name, kind, editor.indexOf(kind, index));
    for (const [name, fn] of additions.functions) add(name, "function", this.indices.get(fn)!);
    for (const [name, id] of additions.memories) add(name, "memory", editor.indexOf("memory", id));
    if (additions.lastTable !== undefined) add(additions.lastTable, "table", editor.counts.table - 1);
    editor.setExports([...exports.values()]);

    // An export also declares its function for `ref.func`, and may now name another than the code does.
    const undeclared = module.exports.flatMap(({ name, kind, index }) => {
      const referred = this.redirected.get(index) ?? editor.indexOf("function", index);
      return kind === "function" && exports.get(name)!.index !== referred ? [referred] : [];
    });
    if (
      undeclared.length > 0 &&
      app.functions.some((code) => code.contains((opcode) => opcode === OP["ref.func"]))
    )
      editor.addElement(undeclared);
  }

  private addNames(): void {
    const { editor, loaded } = this;
    if (this.module.names.subsections.size === 0) return;
    for (const [name, label] of loaded.ir.labels)
      if (this.indices.has(name)) editor.namesOf("functions").set(this.indices.get(name)!, encodeName(label));
    const locals = editor.namesOf("locals");
    for (const { code, tags } of this.batches.flatMap(({ functions }) => functions)) {
      const index = editor.indexOf("function", code.fid);
      if (locals.has(index)) locals.set(index, followTags(locals.get(index)!, tags));
    }
  }

  private usedFeatures(): Set<string> {
    const earlier = this.loaded.written.flatMap(({ functions }) => functions.map(({ body }) => body));
    return usedTargetFeatures({ ...this.written, bodies: [...this.written.bodies, ...earlier] });
  }

  private readonly describe = (index: number): string => {
    const fid = this.module.functions.findIndex((_, each) => this.editor.indexOf("function", each) === index);
    return fid < 0 ? `\`${this.loaded.ir.labels.get([...this.indices.keys()][index])}\`` : `function ${fid}`;
  };

  toBytes(): Uint8Array<ArrayBuffer> {
    this.addImports();
    const relocator = this.addItems();
    this.takeBodies();
    this.addPrologues(relocator);
    this.addExports();
    this.addNames();
    fitFunctions(this.editor, this.describe);
    return this.editor.toBytes(() => this.usedFeatures());
  }
}

export const writeOutput = (
  app: ScannedModule,
  loaded: LoadedApp,
  additions: Additions,
): Uint8Array<ArrayBuffer> => new Output(app, loaded, additions).toBytes();
