// From a component to JavaScript and core modules, by jco.
import { $init, generate } from "@bytecodealliance/jco-transpile/component";
import { fail } from "../../diagnostics/diagnostic.js";
import { lowerComponentMemories } from "../../wasm/component/side-modules.js";
import { reasonOf } from "../../wasm/component/text.js";
import { engineSupports } from "../../wasm/engine.js";
import type { Binary } from "../load.js";

type InstantiateCore = (bytes: Uint8Array, imports?: WebAssembly.Imports) => WebAssembly.Instance;

export interface Transpiled {
  /** The names of interfaces, without their versions. */
  readonly imports: readonly string[];
  /** Gives the exports. */
  instantiate(imports: object, instantiateCore: InstantiateCore): object;
}

export async function transpile({ label, bytes }: Binary): Promise<Transpiled> {
  const multiMemory = engineSupports("multi-memory");
  const component = multiMemory ? bytes : lowerComponentMemories(bytes, label);
  await $init;
  let generated: ReturnType<typeof generate>;
  try {
    generated = generate(component, {
      name: "component",
      instantiation: { tag: "sync" },
      noTypescript: true,
      noComponentErrorWrapping: false,
      bindgenEnableWasmExnref: engineSupports("exnref"),
      multiMemory,
    });
  } catch (thrown) {
    const reason = reasonOf(thrown).replace(/\s*\n\s*/g, " ");
    const hint =
      !multiMemory && /memor/i.test(reason) && "run it on Node 22 or later, which has multiple memories";
    fail(`jco cannot run ${label}: ${reason}`, hint || "check it with `wasm-tools validate`");
  }
  const files = new Map(generated.files);
  // Without a name, each frame of a stack would spell out the whole source.
  const source = Buffer.concat([files.get("component.js")!, Buffer.from("\n//# sourceURL=component.js")]);
  const { instantiate } = await import(`data:text/javascript;base64,${source.toString("base64")}`);
  return {
    imports: generated.imports,
    instantiate: (imports, instantiateCore) =>
      instantiate((name: string) => files.get(name), imports, instantiateCore),
  };
}
