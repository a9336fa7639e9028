// The engine judges a module where it can, and Binaryen where the engine lacks a feature.
import { fail } from "../../diagnostics/diagnostic.js";
import { FEWER_SITES } from "../ir/code-size.js";
import { binaryenObjection } from "../ir/validate.js";
import { engineObjection, engineSupports } from "../../wasm/engine.js";
import type { FeatureSet } from "../../wasm/features.js";
import { refuseInvalid, type ScannedModule } from "../../wasm/input.js";

export function requireValidInput({ validated, module, features, label }: ScannedModule): void {
  const objection = validated ? undefined : binaryenObjection(module.bytes, features);
  if (objection) refuseInvalid(label, objection);
}

const ENGINE_LIMIT = /exceeds internal limit|larger than implementation limit|too many/i;

export function requireValidOutput(wasm: Uint8Array, features: FeatureSet): void {
  let objection = engineObjection(wasm);
  if (objection && ![...features].every(engineSupports)) objection = binaryenObjection(wasm, features);
  if (!objection) return;
  if (!ENGINE_LIMIT.test(objection)) throw new Error(`the instrumented module is not valid: ${objection}`);
  fail(`with these probes the module exceeds what engines allow: ${objection}`, FEWER_SITES);
}
