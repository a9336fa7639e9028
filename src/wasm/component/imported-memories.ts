// A server's pool of instances commonly allows a module to define one memory. It may import more, which keeps every
// access a single instruction, where moving them to side modules makes it a call.
import { EMPTY_DATA, ModuleEditor } from "../editor.js";
import { ownerOf, sideName } from "../lowering/side-module.js";
import { readModule } from "../module.js";
import type { SplitModule } from "../single-memory.js";

/** Each memory from index `keep` on comes from a side module, which also takes its initial contents. */
export function importMemories(bytes: Uint8Array, keep: number): SplitModule {
  const module = readModule(bytes);
  const [imported, moved] = [module.imported.memory.length, module.memories.slice(keep)];
  if (moved.length === 0) return { main: bytes, sides: [] };
  const memoryIndex = (old: number): number =>
    old < imported ? old : old < keep ? old + moved.length : old - keep + imported;
  const editor = new ModuleEditor(module, {
    moves: { memory: memoryIndex },
    replaced: {
      memories: module.memories.slice(0, keep),
      data: module.data.map((data) => (data.offset && data.memory >= keep ? EMPTY_DATA : data)),
    },
  });
  const sides = moved.map((limits, at) => {
    const name = sideName(keep + at);
    editor.addImport(name, "memory", "memory", (out) => out.bytes(limits.bytes));
    return { name, bytes: ownerOf(module, keep + at).toBytes() };
  });
  return { main: editor.toBytes(), sides };
}
