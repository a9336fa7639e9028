// The output: the application's own bytes, with the bodies that Binaryen has rewritten and all that it has added.
import { fail } from "../../diagnostics/diagnostic.js";
import { BinaryenFailure, type IrName } from "../ir/binaryen.js";
import type { IrModule } from "../ir/module.js";
import { joinedData } from "../../wasm/data-segments.js";
import { ModuleEditor, PLACEHOLDER, shifting } from "../../wasm/editor.js";
import { offsetOf } from "../../wasm/emit.js";
import { PAGE_SIZE, readLocalGroups, type Export, type Limits } from "../../wasm/entries.js";
import type { ScannedModule } from "../../wasm/input.js";
import { readModule, typeOfFunction, type WasmModule } from "../../wasm/module.js";
import { encodedNamesOf, encodeName, NAME_SUBSECTION } from "../../wasm/names.js";
import { OP } from "../../wasm/opcodes/index.js";
import { Reader } from "../../wasm/reader.js";
import type { Relocator } from "../../wasm/relocate.js";
import { usedTargetFeatures } from "../../wasm/target-features.js";
import { concatenate, encode } from "../../wasm/writer.js";
import { fitFunctions } from "./function-limits.js";
import type { LoadedApp } from "./load.js";
import { followTags } from "./local-names.js";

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

/** Binaryen's stack has a fixed size, and `alt` probes on constructs add to the depth that the scan has measured. */
function write(ir: IrModule, withNames: boolean): Uint8Array {
  try {
    return ir.write(withNames);
  } catch (error) {
    if (!(error instanceof BinaryenFailure && /out of bounds/.test(error.message))) throw error;
    return fail(
      "with these probes a function nests too deeply to be written",
      "probe fewer of its constructs",
    );
  }
}

/** `placeholder` is a body that Binaryen has put code ahead of. That code goes ahead of the real `body`. */
function withPrologue(placeholder: Uint8Array, body: Uint8Array): Uint8Array {
  if (placeholder[0] !== PLACEHOLDER[0])
    throw new Error("the prologue of a function without sites has locals");
  const reader = new Reader(body);
  const locals = reader.capture(() => readLocalGroups(reader));
  return concatenate([locals, placeholder.subarray(1, 1 - PLACEHOLDER.length), body.subarray(reader.at)]);
}

/** Binaryen numbers all but types and segments as the output does, so only those two need moving in what it wrote. */
class Output {
  private readonly module: WasmModule;
  private readonly written: WasmModule;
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
    const { imported, names } = (this.module = app.module);
    this.written = readModule(write(ir, names.subsections.has(NAME_SUBSECTION.locals)));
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

  private takeBodies(relocator: Relocator): void {
    const { app, written, editor, loaded } = this;
    const rewritten = new Set(loaded.functions.map(({ code }) => code));
    app.functions.forEach((code, position) => {
      const body = written.bodies[position];
      if (rewritten.has(code)) editor.setBody(position, relocator.body(body));
      else if (body.length > PLACEHOLDER.length)
        editor.setBody(position, withPrologue(relocator.body(body), editor.body(position)));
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
    const [locals, tags] = [editor.namesOf("locals"), encodedNamesOf(this.written.names, "locals")];
    for (const { code } of loaded.functions) {
      const index = editor.indexOf("function", code.fid);
      if (locals.has(index)) locals.set(index, followTags(locals.get(index)!, tags.get(index)));
    }
  }

  private readonly describe = (index: number): string => {
    const fid = this.module.functions.findIndex((_, each) => this.editor.indexOf("function", each) === index);
    return fid < 0 ? `\`${this.loaded.ir.labels.get([...this.indices.keys()][index])}\`` : `function ${fid}`;
  };

  toBytes(): Uint8Array<ArrayBuffer> {
    this.addImports();
    this.takeBodies(this.addItems());
    this.addExports();
    this.addNames();
    fitFunctions(this.editor, this.describe);
    return this.editor.toBytes(() => usedTargetFeatures(this.written));
  }
}

export const writeOutput = (
  app: ScannedModule,
  loaded: LoadedApp,
  additions: Additions,
): Uint8Array<ArrayBuffer> => new Output(app, loaded, additions).toBytes();
