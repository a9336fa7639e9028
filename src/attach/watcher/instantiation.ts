// Intercepts every way in which `WebAssembly` instantiates. Compiling and streaming are left to the engine.
import { instantiateAdapter } from "../../host/table-functions.js";
import { readImports } from "../hook/imports.js";
import { followSuspensions, type Instances } from "../hook/instances.js";
import { interceptCalls, interceptConstruction, type Loose } from "../hook/intercept.js";
import { isModule } from "../hook/natives.js";
import type { Preparer } from "./modules.js";

/** `preparerOf` gives nothing for a module without probes. */
export function interceptInstantiation(
  preparerOf: (module: WebAssembly.Module) => Preparer | undefined,
  instances: Instances,
): void {
  const { compile, compileStreaming, instantiate } = WebAssembly as Loose;

  async function instantiateModule(module: WebAssembly.Module, given: Loose): Promise<WebAssembly.Instance> {
    const prepared = preparerOf(module)?.(readImports(module, given));
    return prepared
      ? prepared.start(await instantiate(module, prepared.imports))
      : instantiate(module, given);
  }

  async function instantiateCompiled(compiling: Promise<WebAssembly.Module>, given: Loose): Promise<object> {
    const module = await compiling;
    return { module, instance: await instantiateModule(module, given) };
  }

  interceptCalls(WebAssembly, "instantiate", (_, [source, given, options]) =>
    isModule(source)
      ? instantiateModule(source, given)
      : instantiateCompiled(compile(source, options), given),
  );
  interceptCalls(WebAssembly, "instantiateStreaming", (_, [source, given, options]) =>
    instantiateCompiled(compileStreaming(source, options), given),
  );
  interceptConstruction(WebAssembly, "Instance", (construct, args) => {
    const [module, given] = args;
    if (!isModule(module)) return construct(...args);
    const prepared = preparerOf(module)?.(readImports(module, given));
    if (prepared) return prepared.start(construct(module, prepared.imports));
    return instantiateAdapter(module, given, (imports) => construct(module, imports)) ?? construct(...args);
  });
  followSuspensions(WebAssembly, instances);
}
