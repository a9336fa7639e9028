// A module's link check: a module with only its types and imports, which links exactly when the whole one would.
import { Sections } from "../../wasm/sections.js";

export function linkCheckOf(bytes: Uint8Array): Uint8Array {
  const [whole, check] = [new Sections(bytes), new Sections()];
  for (const name of ["type", "import"] as const) check.set(name, whole.reader(name)?.bytes);
  return check.toBytes();
}
