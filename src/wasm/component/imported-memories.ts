// A server's pool of instances commonly allows a module to define one memory. It may import more, which keeps every
// access a single instruction, where moving them to side modules makes it a call.
import { EXTERNAL_KINDS, type Data } from "../entries.js";
import { readModule } from "../module.js";
import { encodeNameMap, encodeNames, NAME_SUBSECTION } from "../names.js";
import { Relocator } from "../relocate.js";
import { Sections } from "../sections.js";
import type { SplitModule } from "../single-memory.js";
import { encode, type Writer } from "../writer.js";

const MEMORY = EXTERNAL_KINDS.indexOf("memory");

/** Each memory from index `keep` on comes from a side module, which also takes its initial contents. */
export function importMemories(bytes: Uint8Array, keep: number): SplitModule {
  const module = readModule(bytes);
  const [imported, moved] = [module.imported.memory.length, module.memories.slice(keep)];
  if (moved.length === 0) return { main: bytes, sides: [] };
  const memoryIndex = (old: number): number =>
    old < imported ? old : old < keep ? old + moved.length : old - keep + imported;
  const relocator = new Relocator((space, index) => (space === "memory" ? memoryIndex(index) : index));
  const sections = new Sections(bytes);
  const encodeEach = <T>(entries: readonly T[], write: (out: Writer, entry: T) => unknown): Uint8Array[] =>
    entries.map((entry) => encode((out) => write(out, entry)));

  const isMoved = ({ offset, memory }: Data): boolean => offset !== undefined && memory >= keep;
  // An empty passive segment keeps the index, and behaves as an active one does once it is applied.
  const data = module.data.map((each) => (isMoved(each) ? { memory: 0, bytes: new Uint8Array() } : each));
  sections.setEntries(
    "data",
    encodeEach(data, (out, each) => relocator.data(out, each)),
  );
  sections.setEntries(
    "code",
    encodeEach(module.bodies, (out, body) => relocator.body(out, body)),
  );
  sections.setEntries(
    "export",
    encodeEach(module.exports, (out, each) => relocator.export(out, each)),
  );
  sections.setEntries(
    "memory",
    module.memories.slice(imported, keep).map((limits) => limits.bytes),
  );
  const memoryNames = encodeNameMap(
    [...module.names.memories].map(([index, name]) => [memoryIndex(index), name]),
  );
  const names = encodeNames(new Map(module.names.subsections).set(NAME_SUBSECTION.memories, memoryNames));
  // Code metadata, such as branch hints, names instructions by offsets that no longer hold.
  sections.custom = module.custom
    .filter(({ name }) => !name.startsWith("metadata.code."))
    .map((section) => (section.name === "name" ? { ...section, payload: names } : section));

  const sides = moved.map((limits, at) => {
    const name = `whamm_memory_${keep + at}`;
    sections.append("import", (out) => out.name(name).name("memory").byte(MEMORY).bytes(limits.bytes));
    const side = new Sections();
    side.setEntries("memory", [limits.bytes]);
    side.append("export", (out) => out.name("memory").byte(MEMORY).unsigned(0));
    for (const { offset, memory, bytes: contents } of module.data)
      if (offset && memory === keep + at)
        side.append("data", (out) => out.byte(0).bytes(offset.bytes).sized(contents));
    return { name, bytes: side.toBytes() };
  });
  return { main: sections.toBytes(), sides };
}
