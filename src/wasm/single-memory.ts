// For engines with one memory per module: each further memory moves to a side module, and is reached by calls.
import { fail } from "../diagnostics/diagnostic.js";
import { EMPTY_DATA, ModuleEditor, shifting } from "./editor.js";
import { CodeLowering, complete } from "./lowering/code.js";
import { readModule } from "./module.js";
import { scanCode } from "./scan.js";

export interface SplitModule {
  readonly main: Uint8Array;
  /** They import nothing. `main` imports from each under its `name`, and each exports its `memory`. */
  readonly sides: { readonly name: string; readonly bytes: Uint8Array }[];
}

export interface LoweredModule extends SplitModule {
  /** For each exported memory that has moved, the name of its side module. */
  readonly movedMemories: Readonly<Record<string, string>>;
}

export const unlowered = (main: Uint8Array): LoweredModule => ({ main, sides: [], movedMemories: {} });

/** Moves the memories from index `keep` on into side modules. */
export function lowerMemories(bytes: Uint8Array, keep: number): LoweredModule {
  const module = readModule(bytes);
  const { imported } = module;
  if (module.memories.length <= keep) return unlowered(bytes);
  if (imported.memory.length > keep) {
    const { module: from, name } = imported.memory[keep];
    fail(
      `the imported memory ${from}.${name} cannot move to a side module`,
      "use an engine with multiple memories, such as Node 22 or later",
    );
  }
  const functions = scanCode(module, new Set());
  const lowering = new CodeLowering(module, keep, functions);
  const drafts = functions.map((code) => lowering.draft(code));

  const editor = new ModuleEditor(module, {
    moves: { function: shifting(imported.function.length, lowering.imports.length) },
    replaced: {
      memories: module.memories.slice(0, keep),
      exports: module.exports.filter(({ kind, index }) => kind !== "memory" || index < keep),
      data: module.data.map((data, index) =>
        (data.offset ? data.memory < keep : lowering.segmentsRead.has(index)) ? data : EMPTY_DATA,
      ),
    },
  });
  for (const { module: side, name, type } of lowering.imports)
    editor.addImport(side, name, "function", (out) => out.unsigned(editor.type(type)));
  drafts.forEach((draft, position) => editor.setBody(position, complete(draft, editor)));
  for (const { type, body } of lowering.copies) editor.addFunction(editor.type(type), body);

  const sides = [...lowering.sides.values()].map((side) => ({ name: side.name, bytes: side.toBytes() }));
  const moved = module.exports.flatMap(({ name, kind, index }) =>
    kind === "memory" && lowering.sides.has(index) ? [[name, lowering.sides.get(index)!.name]] : [],
  );
  return { main: editor.toBytes(), sides, movedMemories: Object.fromEntries(moved) };
}
