// Packs a build for the hook into custom sections of the original. attach/watcher/format.ts describes it.
import { SYSTEM, type Build } from "../attach/protocol.js";
import { LINKED_TABLE, SHIPMENT_SECTION, type Shipment } from "../attach/watcher/format.js";
import { fail } from "../diagnostics/diagnostic.js";
import { sha256 } from "../wasm/digest.js";
import { ModuleEditor } from "../wasm/editor.js";
import { bodyOf, emit, emitConstant, offsetOf } from "../wasm/emit.js";
import { readDeclarations, readImport, readModule, typeOfFunction } from "../wasm/module.js";
import type { Import, WasmModule } from "../wasm/module.js";
import { Sections } from "../wasm/sections.js";
import { HEAP, refType, writeValType, type FuncType } from "../wasm/types.js";
import { concatenate, customSection } from "../wasm/writer.js";
import { withDifference } from "./difference.js";

interface AddedImport extends Import {
  readonly type: FuncType;
  readonly typeIndex: number;
}

/** The probes' imports come last. */
function addedImports(module: WasmModule, ownCount: number, { companions }: Build): AddedImport[] {
  const firstFid = module.imported.function.length - (module.imports.length - ownCount);
  return module.imports.slice(ownCount).map((each, at) => {
    if (each.kind !== "function" || ![SYSTEM, ...companions].includes(each.module))
      fail(
        `the script expects \`${each.module}.${each.name}\` from its host, which the plugin cannot give`,
        "pass the library as WebAssembly in `libs`, or use `instantiate` of whamm-ts/host",
      );
    return {
      ...each,
      type: typeOfFunction(module, firstFid + at),
      typeIndex: module.functions[firstFid + at],
    };
  });
}

function linkerOf(added: readonly AddedImport[]): Uint8Array {
  const editor = new ModuleEditor();
  for (const { module, name, type } of added)
    editor.addImport(module, name, "function", (out) => out.unsigned(editor.type(type)));
  editor.addImport(LINKED_TABLE, LINKED_TABLE, "table", (out) => {
    writeValType(out, refType(HEAP.func));
    out.byte(0).unsigned(added.length);
  });
  editor.addElement([...added.keys()], { offset: offsetOf(0) });
  return editor.toBytes();
}

function withoutImports({ bytes }: WasmModule, last: readonly AddedImport[]): Uint8Array {
  const sections = new Sections(bytes);
  const all = sections.entries("import", (reader) => reader.capture(() => readImport(reader)));
  sections.setEntries("import", all.slice(0, all.length - last.length), (out, each) => out.bytes(each));
  return sections.toBytes();
}

/** Each added import becomes a function at the end, so the application's functions get their old indices back. */
function callingThroughTable(module: WasmModule, added: readonly AddedImport[]): ModuleEditor {
  const firstOwn = module.imported.function.length;
  const firstAdded = firstOwn - added.length;
  const move = (fid: number): number =>
    fid < firstAdded ? fid : fid < firstOwn ? fid + module.bodies.length : fid - added.length;
  const editor = new ModuleEditor(
    { ...module, bytes: withoutImports(module, added) },
    { moves: { function: move } },
  );
  const table = editor.addTable(added.length);
  editor.addExport(LINKED_TABLE, "table", table);
  added.forEach(({ type, typeIndex }, slot) => {
    const body = bodyOf((out) => {
      for (const param of type.params.keys()) emit(out, "local.get", param);
      emitConstant(out, "i32", slot);
      emit(out, "call_indirect", typeIndex, table);
    });
    editor.addFunction(typeIndex, body);
  });
  return editor;
}

/** `parts` are as `buildModule` gives them. */
export function shipModule(
  name: string,
  original: Uint8Array,
  build: Build,
  parts: readonly Uint8Array[],
): Uint8Array {
  const [main, linkCheck, ...companions] = parts;
  const module = readModule(main);
  const added = addedImports(module, readDeclarations(linkCheck).imports.length, build);
  const instrumented = callingThroughTable(module, added).toBytes();
  const shipment: Shipment = {
    id: sha256(...parts).toString("base64url"),
    name,
    // To run `wasm:end`, the watcher would have to keep each instance alive.
    build: { ...build, hasEnding: false, exportIndices: undefined },
  };
  const payloads = [Buffer.from(JSON.stringify(shipment)), linkerOf(added), ...companions];
  return withDifference(original, instrumented, (difference) =>
    concatenate([
      original,
      ...[...payloads, difference].map((each) => customSection(SHIPMENT_SECTION, each)),
    ]),
  );
}
