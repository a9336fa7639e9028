import { scanModule } from "../../wasm/input.js";
import { withoutCustomSections } from "../../wasm/sections.js";
import { BinaryenFailure, quietly } from "./binaryen.js";
import { readBinary } from "./module.js";

/** Binaryen refuses a damaged custom section, and the module is worth printing without its names. */
function readLeniently(bytes: Uint8Array): ReturnType<typeof readBinary> {
  const { features } = scanModule(bytes, "the output");
  try {
    return readBinary(bytes, features);
  } catch (error) {
    if (!(error instanceof BinaryenFailure)) throw error;
    return readBinary(withoutCustomSections(bytes), features);
  }
}

/** A module as text, with its instructions in the order of the binary. */
export async function printWat(bytes: Uint8Array): Promise<string> {
  const module = readLeniently(bytes);
  try {
    return quietly(() => module.emitStackIR());
  } finally {
    module.dispose();
  }
}
