import type { Feature } from "../../wasm/feature.js";
import { withoutCustomSections } from "../../wasm/sections.js";
import { BinaryenFailure, quietly } from "./binaryen.js";
import { readBinary } from "./module.js";

/** Why Binaryen finds the module invalid, if it does: for modules that this engine cannot judge. */
export function binaryenObjection(bytes: Uint8Array, features: Iterable<Feature>): string | undefined {
  try {
    const module = readBinary(withoutCustomSections(bytes), [
      ...features,
      "simd",
      "bulk-memory",
      "reference-types",
    ]);
    const objection = quietly((complaints) =>
      module.validate() ? undefined : (complaints[0] ?? "it does not validate"),
    );
    module.dispose();
    return objection?.replace(/, on\s*$/, "");
  } catch (error) {
    if (error instanceof BinaryenFailure) return error.message;
    throw error;
  }
}
