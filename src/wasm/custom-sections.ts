// What becomes of the custom sections of a module whose code is rewritten.
import { Reader, unlessDamaged } from "./reader.js";
import type { CustomSection } from "./sections.js";
import { encode } from "./writer.js";
import { sha256 } from "./digest.js";

export interface Rewriting {
  /** Where a function has moved. */
  functionIndex(fid: number): number;
  /** The new module, without its custom sections. */
  bytes(): Uint8Array;
  /** The names under which `target_features` lists what the new module uses. */
  features?(): Iterable<string>;
}

type Update = (payload: Reader, rewriting: Rewriting) => Uint8Array;

const TOOL = "whamm-ts";
const USES = "+".charCodeAt(0);
const BUILD_ID_BYTES = 16;

const targetFeatures: Update = (payload, { features }) => {
  const prefixes = new Map(
    payload.vector(() => [payload.byte(), payload.name()] as const).map(([prefix, name]) => [name, prefix]),
  );
  for (const name of features?.() ?? []) prefixes.set(name, USES);
  return encode((out) => out.vector([...prefixes], ([name, prefix]) => out.byte(prefix).name(name)));
};

const producers: Update = (payload) => {
  const readTools = (): Map<string, string> =>
    new Map(payload.vector(() => [payload.name(), payload.name()] as const));
  const fields = new Map(payload.vector(() => [payload.name(), readTools()] as const));
  fields.set("processed-by", (fields.get("processed-by") ?? new Map()).set(TOOL, ""));
  return encode((out) =>
    out.vector([...fields], ([field, tools]) =>
      out.name(field).vector([...tools], ([tool, version]) => out.name(tool).name(version)),
    ),
  );
};

const buildId: Update = (payload, { bytes }) => {
  const hash = sha256(payload.bytes, bytes());
  return encode((out) => out.sized(hash.subarray(0, BUILD_ID_BYTES)));
};

/** Of code metadata, only that on a function as a whole, at offset 0, still has its place. */
const onWholeFunctions: Update = (payload, { functionIndex }) => {
  const readItems = (): (readonly [number, Uint8Array])[] =>
    payload.vector(() => [payload.unsigned(), payload.sized()] as const);
  const kept = payload
    .vector(() => [payload.unsigned(), readItems()] as const)
    .flatMap(([fid, items]) =>
      items.flatMap(([offset, data]) => (offset === 0 ? [[functionIndex(fid), data] as const] : [])),
    );
  return encode((out) =>
    out.vector(kept, ([index, data]) => out.unsigned(index).unsigned(1).unsigned(0).sized(data)),
  );
};

/** A row of 32-bit function indices. */
const functionList: Update = (payload, { functionIndex }) => {
  const list = new DataView(Uint8Array.from(payload.bytes).buffer);
  for (let at = 0; at + 4 <= list.byteLength; at += 4)
    list.setUint32(at, functionIndex(list.getUint32(at, true)), true);
  return new Uint8Array(list.buffer);
};

/** The first row that fits a section's name decides. A section that none fits still holds, and is kept. */
const FATES: readonly (readonly [names: RegExp, fate: Update | "dropped"])[] = [
  [/^target_features$/, targetFeatures],
  [/^producers$/, producers],
  [/^build_id$/, buildId],
  [/^binaryen\.js\.called$/, onWholeFunctions],
  [/^llvm\.func_attr\.annotate\./, functionList],
  // These name places by their offsets, or promise what probes undo, such as that a call has no effect.
  [/^(\.debug_|metadata\.code\.|binaryen\.|reloc\.)/, "dropped"],
  [/^(sourceMappingURL|external_debug_info|linking)$/, "dropped"],
  [/^signature(_delimiter)?$/, "dropped"],
];

/** The name section is the caller's to renew. A section that should be updated and cannot be read is dropped. */
export function updateCustomSections(
  sections: readonly CustomSection[],
  rewriting: Rewriting,
): CustomSection[] {
  return sections.flatMap((section) => {
    const [, fate] = FATES.find(([names]) => names.test(section.name)) ?? [];
    if (!fate) return [section];
    const payload = fate !== "dropped" && unlessDamaged(() => fate(new Reader(section.payload), rewriting));
    return payload ? [{ ...section, payload }] : [];
  });
}
