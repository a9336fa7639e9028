// Intercepts every way in which a `WebAssembly` object compiles and instantiates. If anything fails, the program's own
// call is made unchanged, so the program either runs without probes or gets the engine's own error.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { orNothing } from "../../diagnostics/or-nothing.js";
import { instantiateAdapter } from "../../host/table-functions.js";
import { HEADER } from "../../wasm/sections.js";
import type { OriginHints } from "../protocol.js";
import { kindOf, viewOf } from "./buffers.js";
import { readImports } from "./imports.js";
import { followSuspensions, type Instances } from "./instances.js";
import {
  interceptCalls,
  interceptConstruction,
  keepSourceTexts,
  overrideGetter,
  type Interceptor,
  type Loose,
} from "./intercept.js";
import type { Link } from "./link.js";
import { hasCode, InstrumentedModules, type Source, type InstrumentedModule } from "./modules.js";
import { isModule } from "./natives.js";
import { prepareInstance, visibleExports } from "./probed-instance.js";

type Proceed = Parameters<Interceptor>[0];

/** The engine's functions of one realm, whose errors and objects the program may test with `instanceof`. */
interface Realm {
  readonly compile: Proceed;
  readonly instantiate: Proceed;
}

/** One call of an asynchronous function of `WebAssembly`. */
interface Call {
  readonly realm: Realm;
  /** Makes the call as the program did, with these bytes. */
  readonly plainly: (bytes: unknown) => Promise<Loose>;
  readonly originHints?: OriginHints;
}

const WASM_TYPE = "application/wasm";

/**
 * Tested beforehand, because the body must stay unread if the engine would refuse the response: glue code then reads it
 * itself.
 */
function isStreamable(response: Response): boolean {
  return (
    kindOf(response) === "Response" &&
    response.ok &&
    !response.bodyUsed &&
    response.headers.get("content-type")?.trim().toLowerCase() === WASM_TYPE
  );
}

export class Hook {
  private readonly instrumentedModules: InstrumentedModules;
  private readonly hooked = new WeakSet<object>();
  private readonly toldOf = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly instances: Instances,
  ) {
    this.instrumentedModules = new InstrumentedModules(link);
  }

  private sourceOf(given: unknown, options: unknown, more?: OriginHints): Source | undefined {
    return orNothing(() => {
      const view = viewOf(given);
      const originHints = view && hasCode(view) && this.link.originHintsFor(view);
      // A copy, since the program may reuse its buffer at once.
      return originHints
        ? { bytes: view.slice(), options: JSON.stringify(options), originHints: { ...originHints, ...more } }
        : undefined;
    });
  }

  private unprobed<T>(instance: T, instrumented: InstrumentedModule | undefined, error?: unknown): T {
    if (instrumented?.id && !this.toldOf.has(instrumented.id)) {
      this.toldOf.add(instrumented.id);
      this.link.tell({
        type: "unprobed",
        module: instrumented.id,
        reason: error ? messageOf(error) : instrumented.refusal,
      });
    }
    return instance;
  }

  private readonly newModule: Interceptor = (construct, args) => {
    const source = this.sourceOf(args[0], args[1]);
    const compile = (bytes: Uint8Array): WebAssembly.Module => construct(bytes, ...args.slice(1));
    return (
      (source && orNothing(() => this.instrumentedModules.compileNow(source, compile))) ?? construct(...args)
    );
  };

  private readonly newInstance: Interceptor = (construct, args) => {
    const [module, given] = args;
    const instrumented = orNothing(() => this.instrumentedModules.findNow(module));
    const adapter =
      !instrumented &&
      orNothing(() => instantiateAdapter(module, given, (imports) => construct(module, imports)));
    if (adapter) return adapter;
    if (!instrumented?.probed) return this.unprobed(construct(...args), instrumented);
    const imports = readImports(module, given);
    let prepared, instance;
    try {
      prepared = prepareInstance(module, instrumented, imports, this.instances);
      instance = construct(instrumented.probed.module, prepared.imports);
    } catch (error) {
      return this.unprobed(construct(module, imports), instrumented, error);
    }
    return prepared.start(instance);
  };

  private async instantiateModule(realm: Realm, module: Loose, given: Loose): Promise<WebAssembly.Instance> {
    const imports = readImports(module, given);
    const found = orNothing(() => this.instrumentedModules.findLater(module));
    const instrumented = found && "then" in found ? await found.catch(() => undefined) : found;
    if (!instrumented?.probed) return this.unprobed(await realm.instantiate(module, imports), instrumented);
    let prepared, instance;
    try {
      prepared = prepareInstance(module, instrumented, imports, this.instances);
      instance = await realm.instantiate(instrumented.probed.module, prepared.imports);
    } catch (error) {
      return this.unprobed(await realm.instantiate(module, imports), instrumented, error);
    }
    return prepared.start(instance);
  }

  /** `use` turns the compiled module into the call's result. */
  private async withModule(
    { realm, plainly, originHints }: Call,
    [given, options]: Loose[],
    use: (module: WebAssembly.Module) => object,
  ): Promise<object> {
    const source = this.sourceOf(given, options, originHints);
    if (!source) return plainly(given);
    const compiling = this.instrumentedModules.compileLater(source, (bytes) => realm.compile(bytes, options));
    const module = await compiling.catch(() => undefined);
    return module ? use(module) : plainly(source.bytes);
  }

  private readonly compileBytes = (call: Call, args: Loose[]): Promise<object> =>
    this.withModule(call, args, (module) => module);

  private readonly instantiateBytes = (call: Call, [given, imports, options]: Loose[]): Promise<object> =>
    this.withModule(call, [given, options], async (module) => {
      // Instantiating an empty module gives a result with the right prototype, and its keys in the right order.
      const result = await call.realm.instantiate(HEADER);
      return Object.assign(result, {
        module,
        instance: await this.instantiateModule(call.realm, module, imports),
      });
    });

  private interceptAsynchronous(namespace: Loose): void {
    const realm: Realm = { compile: namespace.compile, instantiate: namespace.instantiate };
    let promisePrototype: object | undefined;
    const intercept = (name: string, interceptor: Interceptor): void =>
      interceptCalls(namespace, name, (...call) => {
        promisePrototype ??= Object.getPrototypeOf(realm.compile(HEADER).catch(() => {}));
        return Object.setPrototypeOf(interceptor(...call), promisePrototype!);
      });

    for (const name of ["compile", "instantiate"] as const) {
      const take = name === "compile" ? this.compileBytes : this.instantiateBytes;
      intercept(name, (proceed, [source, ...rest]) =>
        name === "instantiate" && isModule(source)
          ? this.instantiateModule(realm, source, rest[0])
          : take({ realm, plainly: (bytes) => proceed(bytes, ...rest) }, [source, ...rest]),
      );
      intercept(`${name}Streaming`, async (proceed, [source, ...rest]) => {
        const response = await source;
        if (!isStreamable(response)) return proceed(response, ...rest);
        const plainly: Call["plainly"] = (bytes) =>
          proceed(new Response(bytes as BodyInit, { headers: { "content-type": WASM_TYPE } }), ...rest);
        return take({ realm, plainly, originHints: { url: response.url } }, [
          await response.arrayBuffer(),
          ...rest,
        ]);
      });
    }
  }

  /** `namespace` is the `WebAssembly` of this realm or another. */
  install(namespace: Loose): void {
    if (typeof namespace !== "object" || !namespace || this.hooked.has(namespace)) return;
    this.hooked.add(namespace);
    this.link.recording?.watchSharing(namespace);
    keepSourceTexts(Object.getPrototypeOf(namespace.validate));
    overrideGetter(namespace.Instance.prototype, "exports", visibleExports);
    interceptConstruction(namespace, "Module", this.newModule);
    interceptConstruction(namespace, "Instance", this.newInstance);
    this.interceptAsynchronous(namespace);
    followSuspensions(namespace, this.instances);
  }
}
