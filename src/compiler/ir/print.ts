import { scanModule } from "../../wasm/input.js";
import { quietly } from "./binaryen.js";
import { readBinary } from "./module.js";

/** A module as text, with its instructions in the order of the binary. */
export async function printWat(bytes: Uint8Array): Promise<string> {
  const module = readBinary(bytes, scanModule(bytes, "the output").features);
  try {
    return quietly(() => module.emitStackIR());
  } finally {
    module.dispose();
  }
}
