// From a component to JavaScript and core modules, by jco.
import { $init, generate } from "@bytecodealliance/jco-transpile/component";
import { fail } from "../../diagnostics/diagnostic.js";
import { lowerComponentMemories } from "../../wasm/component/side-modules.js";
import { reasonOf } from "../../wasm/component/text.js";
import { engineSupports } from "../../wasm/engine.js";
import type { Binary } from "../load.js";

/** Plain data. */
export interface Transpiled {
  /** The names of interfaces, without their versions. */
  readonly imports: readonly string[];
  /** The JavaScript is `component.js`, and the others are core modules. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

export async function transpile({ label, bytes }: Binary): Promise<Transpiled> {
  const multiMemory = engineSupports("multi-memory");
  const component = multiMemory ? bytes : lowerComponentMemories(bytes, label);
  await $init;
  try {
    const { imports, files } = generate(component, {
      name: "component",
      instantiation: { tag: "sync" },
      noTypescript: true,
      noComponentErrorWrapping: false,
      bindgenEnableWasmExnref: engineSupports("exnref"),
      multiMemory,
    });
    return { imports, files: new Map(files) };
  } catch (thrown) {
    const reason = reasonOf(thrown).replace(/\s*\n\s*/g, " ");
    const hint =
      !multiMemory && /memor/i.test(reason) && "run it on Node 22 or later, which has multiple memories";
    fail(`jco cannot run ${label}: ${reason}`, hint || "check it with `wasm-tools validate`");
  }
}
