// Intercepts every way in which `WebAssembly` compiles and instantiates.
import { orNothing } from "../../diagnostics/or-nothing.js";
import { instantiateAdapter } from "../../host/table-functions.js";
import { readImports } from "../hook/imports.js";
import { followSuspensions } from "../hook/instances.js";
import { interceptCalls, interceptConstruction, type Loose } from "../hook/intercept.js";
import { isModule } from "../hook/natives.js";
import { carrierOf } from "./carrier.js";
import type { LocalReport } from "./local-report.js";
import { compileAhead, isShipped, preparerOf } from "./modules.js";

/** A shipped file is compiled as its carrier. If the engine refuses that, the program's own call is made. */
function interceptCompilation(): void {
  const { compile } = WebAssembly as Loose;
  interceptCalls(WebAssembly, "compile", (proceed, args) => {
    const carrier = orNothing(() => carrierOf(args[0], args[1]));
    return carrier ? proceed(carrier, args[1]).catch(() => proceed(...args)) : proceed(...args);
  });
  interceptConstruction(WebAssembly, "Module", (construct, args) => {
    const carrier = orNothing(() => carrierOf(args[0], args[1]));
    return (carrier && orNothing(() => construct(carrier, args[1]))) ?? construct(...args);
  });
  // The engine reads the response itself, so its errors and its streaming stay as they are.
  interceptCalls(WebAssembly, "compileStreaming", async (proceed, [source, options]) => {
    const response = await source;
    const copy: Response | undefined = orNothing(() => response.clone());
    const module = await proceed(response, options);
    if (!copy || !isShipped(module)) return module;
    const carrier = carrierOf(await copy.arrayBuffer(), options);
    return carrier ? compile(carrier, options).catch(() => module) : module;
  });
}

export function interceptInstantiation(report: LocalReport): void {
  interceptCompilation();
  const { compile, compileStreaming, instantiate } = WebAssembly as Loose;

  async function instantiateModule(module: WebAssembly.Module, given: Loose): Promise<WebAssembly.Instance> {
    if (isShipped(module)) {
      // The program may change its imports as soon as its call returns.
      given = readImports(module, given);
      await compileAhead(module);
    }
    const prepared = preparerOf(module, report)?.(readImports(module, given));
    return prepared
      ? prepared.start(await instantiate(prepared.module, prepared.imports))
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
    const prepared = preparerOf(module, report)?.(readImports(module, given));
    if (prepared) return prepared.start(construct(prepared.module, prepared.imports));
    return instantiateAdapter(module, given, (imports) => construct(module, imports)) ?? construct(...args);
  });
  followSuspensions(WebAssembly, report.instances);
}
