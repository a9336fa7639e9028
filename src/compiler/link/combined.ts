// What Binaryen reads: the application's declarations, the bodies that have sites, and the merged libraries.
// Every other body is a placeholder there, and keeps its bytes in the output, as do data and elements.
import { fail } from "../../diagnostics/diagnostic.js";
import { EMPTY_DATA, ModuleEditor, PLACEHOLDER, type Counts } from "../../wasm/editor.js";
import type { Element } from "../../wasm/entries.js";
import type { WasmModule } from "../../wasm/module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION } from "../../wasm/names.js";
import type { Code } from "../../wasm/scan.js";
import type { Library } from "./libraries.js";
import { tagLocals } from "./local-names.js";
import { isWasiFunction } from "./wasi-calls.js";

/** Where a library's items start. */
export type Offsets = Readonly<Counts>;

export const memoryName = (index: number): string => `memory${index}`;

const emptied = ({ type }: Element): Element => ({ mode: "passive", table: 0, type, items: [] });

function requireMergeable({ name, scanned: { module } }: Library): void {
  const unknown =
    module.imports.find(({ kind }) => kind !== "function") ??
    module.imports.find((_, fid) => !isWasiFunction(module, fid));
  if (!unknown) return;
  fail(
    `the library \`${name}\` imports \`${unknown.module}.${unknown.name}\`, which a merged library cannot have`,
    "use `--link-strategy imported`, and give the library its imports yourself",
  );
}

export class CombinedModule {
  readonly editor: ModuleEditor;
  /** How many empty segments hold the places of the application's: all or none, as Go has tens of thousands. */
  readonly segments: Pick<Counts, "data" | "element">;

  constructor(
    private readonly app: WasmModule,
    loaded: readonly Code[],
  ) {
    const isNamed = (space: "data" | "element"): boolean =>
      loaded.some((code) => code.contains(({ immediates }) => immediates.includes(space)));
    const data = isNamed("data") ? app.data.map(() => EMPTY_DATA) : [];
    const elements = isNamed("element") ? app.elements.map(emptied) : [];
    this.segments = { data: data.length, element: elements.length };
    this.editor = new ModuleEditor(app, { replaced: { data, elements, exports: [], custom: [] } });
    for (const position of app.bodies.keys()) this.editor.setBody(position, PLACEHOLDER);
  }

  setBody(fid: number, body: Uint8Array): void {
    this.editor.setBody(fid - this.app.imported.function.length, body);
  }

  /** Moves a body to a new function, so that all that calls the old one can be given a wrapper. */
  moveBody(fid: number): number {
    const { app, editor } = this;
    const moved = editor.addFunction(app.functions[fid], editor.body(fid - app.imported.function.length));
    this.setBody(fid, PLACEHOLDER);
    return moved;
  }

  /** The library's imports become placeholders, for the bridge to fill. */
  merge(library: Library): Offsets {
    requireMergeable(library);
    const offsets = { ...this.editor.counts };
    this.editor.append(library.scanned.module);
    return offsets;
  }

  /** Binaryen refuses a damaged custom section, so it gets none but our own names. */
  toBytes(withBodies: readonly Code[]): Uint8Array {
    const { editor } = this;
    // The C API reaches a memory only by name.
    const memories = Array.from(
      { length: editor.counts.memory },
      (_, index) => [index, memoryName(index)] as const,
    );
    const payload = encodeNames([
      [NAME_SUBSECTION.locals, tagLocals(this.app, withBodies)],
      [NAME_SUBSECTION.memories, encodeNameMap(memories)],
    ]);
    editor.addCustom({ name: "name", payload });
    return editor.toBytes();
  }
}
