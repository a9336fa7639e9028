// Gives generated code the functions and memories of libraries, and leaves out what nothing calls.
import { fail, type Span } from "../../diagnostics/diagnostic.js";
import { carrierOf, type Scalar, type Type } from "../events/types.js";
import type { Ops, Memory } from "../ir/assembler.js";
import type { IrName } from "../ir/binaryen.js";
import type { IrFunction, IrModule, IrSignature } from "../ir/module.js";
import { addHostSlot, standInForImports } from "../ir/stand-ins.js";
import { IR_TYPE } from "../ir/types.js";
import { HEADER_ADDRESS, HEADER_SIZE } from "../../state/abi.js";
import { HOST_EXPORT } from "../../state/exports.js";
import type { LibraryInterface } from "../script/program.js";
import { CORE } from "../script/tree.js";
import type { Limits } from "../../wasm/entries.js";
import { constantOffset } from "../../wasm/instruction.js";
import { findExport, WASI, type WasmModule } from "../../wasm/module.js";
import { entryOf } from "../../state/grouping.js";
import { Bridge, type LinkedMemory } from "./bridge.js";
import { memoryName, type Offsets } from "./combined.js";
import { ComponentWasi } from "./component-wasi.js";
import { exportedMemory, type Library } from "./libraries.js";
import type { LinkPlan } from "./plan.js";
import { Reachability } from "./reachability.js";
import { MOVES_DESCRIPTORS, StandardStreams } from "./standard-streams.js";
import { isWasiFunction } from "./wasi-calls.js";

export interface MergedLibrary {
  readonly library: Library;
  readonly offsets: Offsets;
}

/** AssemblyScript leaves the zeros at the end of its data out of the segments. */
const TRIMMED_ZEROS = 64;

const irTypes = (types: readonly Type[]): number[] => types.map((type) => IR_TYPE[carrierOf(type as Scalar)]);

export class Linker {
  /** By the ids that scripts use: the application's memories, then those of merged and of imported libraries. */
  private readonly memories: LinkedMemory[];
  private readonly memoryIds = new Map<string, number>();
  private readonly functions = new Map<string, IrName>();
  private streams?: StandardStreams;
  /** The limits of the memories that imported libraries add. */
  readonly importedMemories: Limits[] = [];
  /** Gives the function that probes are to call in place of one that a library imports from outside. */
  standBeforeLibrary?: (imported: IrName, signature: IrSignature) => IrName;
  /** Whether the last table is the one for the host's clock. */
  hasClockTable = false;
  /** The id of the memory that WASI sees, once anything calls WASI. */
  wasiMemory?: number;

  constructor(
    private readonly ir: IrModule,
    private readonly app: WasmModule,
    readonly plan: LinkPlan,
    private readonly merged: readonly MergedLibrary[],
    private readonly interfaces: ReadonlyMap<string, LibraryInterface>,
  ) {
    const all = [app, ...merged.map(({ library }) => library.scanned.module)].flatMap(
      ({ memories }) => memories,
    );
    this.memories = all.map((limits, index) => ({
      name: ir.name(memoryName(index)),
      wide: limits.wide,
      limits,
    }));
    for (const { library, offsets } of merged) {
      this.memoryIds.set(library.name, offsets.memory + (exportedMemory(library.scanned.module)?.index ?? 0));
    }
    this.shareWasi();
  }

  private shareWasi(): void {
    const { app, ir } = this;
    if (this.plan.inComponent) return;
    app.imported.function.forEach(({ name }, fid) => {
      if (isWasiFunction(app, fid)) this.functions.set(`${WASI} ${name}`, ir.function(fid).name);
    });
  }

  private importName(library: string): string {
    const { importNames } = this.plan;
    return Object.hasOwn(importNames, library) ? importNames[library] : library;
  }

  call(library: string, field: string): Ops {
    const name = entryOf(this.functions, `${library} ${field}`, () => {
      if (library === CORE && field === "now" && !this.plan.usesWasi) {
        this.hasClockTable = true;
        return addHostSlot(this.ir, HOST_EXPORT.clock);
      }
      const merged = this.merged.find((each) => each.library.name === library);
      if (merged)
        return this.ir.function(
          merged.offsets.function + findExport(merged.library.scanned.module, field, "function")!,
        ).name;
      if (library === CORE) throw new Error(`${CORE}.${field} is needed, but ${CORE} was not linked`);
      const { params, results } = this.interfaces.get(library)!.functions.get(field)!;
      const signature = { params: irTypes(params), results: irTypes(results) };
      const imported = this.ir.importFunction(this.importName(library), field, signature);
      return this.standBeforeLibrary?.(imported, signature) ?? imported;
    });
    return this.ir.asm.call(name);
  }

  readonly core = (field: string): Ops => this.call(CORE, field);

  memoryOf(name: string): number {
    return entryOf(this.memoryIds, name, () => {
      const { module } = this.plan.imported.find((library) => library.name === name)!.scanned;
      const { name: field, index } = exportedMemory(module)!;
      const limits = module.memories[index];
      const memory = { name: this.ir.importMemory(this.importName(name), field), wide: limits.wide, limits };
      this.importedMemories.push(limits);
      return this.memories.push(memory) - 1;
    });
  }

  memory(id: number, span?: Span): LinkedMemory {
    return this.memories[id] ?? fail(`there is no memory ${id}`, "use `APP_MEMID` or `memid(library)`", span);
  }

  get coreMemory(): Memory {
    return this.memories[this.app.memories.length];
  }

  /** The first address that whamm_core's own data leaves free. */
  get stateImageBase(): number {
    const data = this.plan.hasCore ? this.merged[0].library.scanned.module.data : [];
    const ends = data.map(({ offset, bytes }) => constantOffset(offset!)! + bytes.length + TRIMMED_ZEROS);
    return Math.max(HEADER_ADDRESS + HEADER_SIZE, ...ends);
  }

  /** The application's if it can ever hold a byte, since that one stays in the module under `--single-memory`. */
  private get memoryForWasi(): number {
    const { app } = this;
    if (this.plan.inComponent || this.plan.isAttached) return app.memories.length;
    return findExport(app, "memory", "memory") ?? (app.memories[0]?.maximum === 0n ? app.memories.length : 0);
  }

  /** The import of a WASI function: the application's own if it has one. */
  readonly wasi = (name: string, signature: IrSignature): IrName => {
    const { inComponent, wasiModule: from = WASI } = this.plan;
    if (inComponent)
      return entryOf(this.functions, `${WASI} ${name}`, () => {
        const fn = this.ir.addFunction(`whamm:${name}`, signature);
        return fn.define(new ComponentWasi(this.ir, fn, name, this.coreMemory).body(inComponent));
      });
    this.wasiMemory = this.memoryForWasi;
    return entryOf(this.functions, `${from} ${name}`, () => this.ir.importFunction(from, name, signature));
  };

  /** Puts a new function with its label in the place of each of these imports, for all that the application calls. */
  intercept(labels: ReadonlyMap<number, string>): Map<number, IrFunction> {
    const standIns = standInForImports(this.ir, this.app.imported.function, labels);
    this.shareWasi();
    return standIns;
  }

  /** For probes that write through the application's own WASI. */
  followStandardStreams(): void {
    const { app, ir, plan } = this;
    if (!plan.usesWasi || plan.wasiModule !== undefined || plan.inComponent) return;
    const moving = [...app.imported.function.entries()].filter(
      ([fid, { name }]) => MOVES_DESCRIPTORS.includes(name) && isWasiFunction(app, fid),
    );
    for (const [fid, standIn] of this.intercept(
      new Map(moving.map(([fid, { name }]) => [fid, `whamm:${name}`])),
    ))
      (this.streams ??= new StandardStreams(ir)).follow(standIn, ir.function(fid).name, this.core("flush"));
  }

  /** It is known before `finish` builds their bridges. */
  get librariesMayExit(): boolean {
    return this.merged.some(({ library }) =>
      library.scanned.module.imports.some(({ name }) => name === "proc_exit"),
    );
  }

  /** What merged libraries run before their first use. */
  startup(): Ops {
    return this.merged.map(({ library: { name, functions, scanned }, offsets }) => [
      scanned.module.start === undefined
        ? []
        : this.ir.asm.call(this.ir.function(offsets.function + scanned.module.start).name),
      functions.get("_initialize")?.params.length === 0 ? this.call(name, "_initialize") : [],
    ]);
  }

  /** whamm_core's own import, for generated code whose buffers lie in its memory. */
  bridged(name: string): Ops {
    const [{ library, offsets }] = this.merged;
    const fid = library.scanned.module.imported.function.findIndex((each) => each.name === name);
    return this.ir.asm.call(this.ir.function(offsets.function + fid).name);
  }

  /** Builds the bridges that are called, and removes the library functions that are not. */
  finish(exit: () => Ops): void {
    const { ir } = this;
    const around = {
      asm: ir.asm,
      coreMemory: this.coreMemory,
      core: this.core,
      wasi: this.plan.usesWasi ? { memory: this.memories[this.memoryForWasi], real: this.wasi } : undefined,
      streams: this.streams,
      exit,
    };
    const libraries = this.merged.map(({ library, offsets }) => {
      const { module } = library.scanned;
      const functions = module.functions.map((_, fid) => ir.function(offsets.function + fid));
      return { library, module, functions, reach: new Reachability(library.scanned) };
    });
    // A bridge calls whamm_core, whose functions may need further bridges.
    for (let isGrowing = true; isGrowing;) {
      isGrowing = false;
      for (const { library, module, functions, reach } of libraries) {
        for (const fid of reach.extend((each) => ir.asm.isCalled(functions[each].name))) {
          const imported = module.imported.function[fid];
          ir.labels.set(
            functions[fid].name,
            `${library.name}.${imported?.name ?? module.names.functions.get(fid) ?? reach.exportName(fid)}`,
          );
          if (!imported) continue;
          const own =
            module.memories.length > 0 ? this.memories[this.memoryOf(library.name)] : this.coreMemory;
          functions[fid].define(new Bridge(around, functions[fid], imported.name, own).body());
          isGrowing = true;
        }
      }
    }
    for (const { functions, reach } of libraries) {
      for (const name of functions.filter((_, fid) => !reach.has(fid)).map((fn) => fn.name))
        ir.removeFunction(name);
    }
  }
}
