import { PAGE_SIZE } from "./entries.js";
import type { Feature } from "./feature.js";
import type { ConstExpression, Instruction } from "./instruction.js";
import type { WasmModule } from "./module.js";
import { HEAP, refType, type ValType } from "./types.js";

export type FeatureSet = Set<Feature>;

/** Typed function references count as `gc`: engines and Binaryen gained the two together. */
export function noteValType(features: FeatureSet, type: ValType): void {
  if (type.kind !== "ref") return;
  features.add("reference-types");
  if (type.heap === HEAP.exn || type.heap === HEAP.noexn) features.add("exnref");
  const isBasic = type.heap === HEAP.func || type.heap === HEAP.extern || type.heap === HEAP.exn;
  if (!isBasic || !type.nullable) features.add("gc");
}

export function noteInstruction(
  features: FeatureSet,
  { opcode, values, blockType, types }: Instruction,
): void {
  if (opcode.feature) features.add(opcode.feature);
  if (opcode.immediates[0] === "heaptype") noteValType(features, refType(values[0]));
  if (typeof blockType === "object") noteValType(features, blockType);
  for (const type of types ?? []) noteValType(features, type);
}

/** The features that a module uses outside its function bodies. */
export function declaredFeatures(module: WasmModule): FeatureSet {
  const features: FeatureSet = new Set();
  const noteExpression = (expression?: ConstExpression): void => {
    for (const instruction of expression?.instructions ?? []) {
      noteInstruction(features, instruction);
      if (instruction.opcode.category === "arith") features.add("extended-const");
      const readsOwnGlobal =
        instruction.opcode.category === "global" && instruction.values[0] >= module.imported.global.length;
      if (readsOwnGlobal) features.add("gc");
    }
  };
  for (const type of module.types) {
    if (type.form !== "func" || type.sub) features.add("gc");
    const parts =
      type.form === "func" ? [...type.params, ...type.results] : type.fields.map((field) => field.type);
    for (const part of parts) noteValType(features, part);
  }
  if (module.typeGroups.some((group) => group.length !== 1) || module.tables.some(({ init }) => init))
    features.add("gc");
  for (const { type, init } of [...module.globals, ...module.tables]) {
    noteValType(features, type);
    noteExpression(init);
  }
  for (const { type, offset, items } of module.elements) {
    noteValType(features, type);
    for (const item of [offset, ...items]) if (typeof item !== "number") noteExpression(item);
  }
  for (const { offset } of module.data) {
    if (offset) noteExpression(offset);
    else features.add("bulk-memory");
  }
  if (module.memories.length > 1) features.add("multi-memory");
  if (module.memories.some(({ pageSize }) => pageSize !== PAGE_SIZE)) features.add("custom-page-sizes");
  if ([...module.memories, ...module.tables.map(({ limits }) => limits)].some(({ wide }) => wide))
    features.add("memory64");
  return features;
}
