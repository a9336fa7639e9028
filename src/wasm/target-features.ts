// The features that a module uses, under the names of the section `target_features`.
import type { Feature } from "./feature.js";
import { declaredFeatures } from "./features.js";
import type { WasmModule } from "./module.js";
import { scanCode } from "./scan.js";

const NAMES: Partial<Record<Feature, readonly string[]>> = {
  "bulk-memory": ["bulk-memory", "bulk-memory-opt"],
  simd: ["simd128"],
  exnref: ["exception-handling"],
  "legacy-exceptions": ["exception-handling"],
  "multi-memory": ["multimemory"],
  gc: ["gc", "reference-types"],
};

/** Every engine that we run on has these, so the scan does not note them. */
const BY_OPCODE: readonly (readonly [feature: string, opcodes: RegExp])[] = [
  ["sign-ext", /^i\d\d\.extend\d/],
  ["nontrapping-fptoint", /^i\d\d\.trunc_sat/],
  ["atomics", /atomic/],
];

export function usedTargetFeatures(module: WasmModule): Set<string> {
  const features = declaredFeatures(module);
  // A table of functions is as old as Wasm, and only what reads or writes it needs reference types.
  const values = [
    ...module.globals.map(({ type }) => type),
    ...module.types.flatMap((type) => (type.form === "func" ? [...type.params, ...type.results] : [])),
  ];
  if (module.tables.length <= 1 && values.every(({ kind }) => kind !== "ref"))
    features.delete("reference-types");
  const functions = scanCode(module, features);
  const hasTuples =
    functions.some(({ hasTypedBlocks }) => hasTypedBlocks) ||
    module.types.some((type) => type.form === "func" && type.results.length > 1);
  return new Set([
    ...[...features].flatMap((feature) => NAMES[feature] ?? [feature]),
    ...BY_OPCODE.flatMap(([feature, names]) =>
      functions.some((code) => code.contains(({ name }) => names.test(name))) ? [feature] : [],
    ),
    ...(hasTuples ? ["multivalue"] : []),
  ]);
}
