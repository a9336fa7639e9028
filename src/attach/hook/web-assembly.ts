// Takes over every way in which a `WebAssembly` object compiles and instantiates. Whatever fails is done again as the
// program asked for it, so the program either runs unprobed or gets the engine's own error.
import { messageOf } from "../../diagnostics/diagnostic.js";
import { instantiateAdapter } from "../../host/table-functions.js";
import type { Clues } from "../protocol.js";
import type { Instances } from "./instances.js";
import { interceptCalls, interceptConstruction, type Interceptor, type Loose } from "./intercept.js";
import type { Link } from "./link.js";
import { hasCode, Twins, type Source, type Twin } from "./modules.js";
import { prepareInstance } from "./probed-instance.js";

type Proceed = Parameters<Interceptor>[0];

/** The engine's functions of one realm, whose errors and objects the program may test with `instanceof`. */
interface Realm {
  readonly compile: Proceed;
  readonly instantiate: Proceed;
}

const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

function viewOf(source: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  return kindOf(source).endsWith("ArrayBuffer") ? new Uint8Array(source as ArrayBuffer) : undefined;
}

/** Glue reads the body itself after the engine has refused a response. */
function isStreamable(response: Response): boolean {
  return (
    kindOf(response) === "Response" &&
    response.ok &&
    !response.bodyUsed &&
    response.headers.get("content-type")?.trim().toLowerCase() === "application/wasm"
  );
}

function orUndefined<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class Hook {
  private readonly twins: Twins;
  private readonly hooked = new WeakSet<object>();
  private readonly toldOf = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly instances: Instances,
  ) {
    this.twins = new Twins(link);
  }

  private sourceOf(given: unknown, options: unknown, more?: Clues): Source | undefined {
    return orUndefined(() => {
      const view = viewOf(given);
      const clues = view && hasCode(view) && this.link.cluesTo(view);
      // A copy, since the program may reuse its buffer at once.
      return clues
        ? { bytes: view.slice(), options: JSON.stringify(options), clues: { ...clues, ...more } }
        : undefined;
    });
  }

  private unprobed<T>(instance: T, twin: Twin | undefined, error?: unknown): T {
    if (twin?.id && !this.toldOf.has(twin.id)) {
      this.toldOf.add(twin.id);
      this.link.tell({ type: "unprobed", module: twin.id, reason: error ? messageOf(error) : twin.refusal });
    }
    return instance;
  }

  private readonly newModule: Interceptor = (construct, args) => {
    const source = this.sourceOf(args[0], args[1]);
    const compile = (bytes: Uint8Array): WebAssembly.Module => construct(bytes, ...args.slice(1));
    return (source && orUndefined(() => this.twins.compileNow(source, compile))) ?? construct(...args);
  };

  private readonly newInstance: Interceptor = (construct, args) => {
    const [module, imports] = args;
    const twin = orUndefined(() => this.twins.findNow(module));
    const adapter =
      !twin && orUndefined(() => instantiateAdapter(module, imports, (given) => construct(module, given)));
    if (adapter) return adapter;
    if (!twin?.probed) return this.unprobed(construct(...args), twin);
    let prepared, instance;
    try {
      prepared = prepareInstance(module, twin, imports, this.instances);
      instance = construct(twin.probed.module, prepared.imports);
    } catch (error) {
      return this.unprobed(construct(...args), twin, error);
    }
    return prepared.start(instance);
  };

  private compile(realm: Realm, source: Source, options: unknown): Promise<WebAssembly.Module> {
    return this.twins.compileLater(source, (bytes) => realm.compile(bytes, options));
  }

  private async instantiate(
    realm: Realm,
    module: Loose,
    imports: Loose,
    twin?: Twin,
  ): Promise<WebAssembly.Instance> {
    if (!twin?.probed) return this.unprobed(await realm.instantiate(module, imports), twin);
    let prepared, instance;
    try {
      prepared = prepareInstance(module, twin, imports, this.instances);
      instance = await realm.instantiate(twin.probed.module, prepared.imports);
    } catch (error) {
      return this.unprobed(await realm.instantiate(module, imports), twin, error);
    }
    return prepared.start(instance);
  }

  private instantiateModule(realm: Realm, module: Loose, imports: Loose): Promise<WebAssembly.Instance> {
    const found = orUndefined(() => this.twins.findLater(module));
    if (!found) return realm.instantiate(module, imports);
    if ("id" in found) return this.instantiate(realm, module, imports, found);
    return found.catch(() => undefined).then((twin) => this.instantiate(realm, module, imports, twin));
  }

  private compileBytes(realm: Realm, [given, options]: Loose[], clues?: Clues): Promise<WebAssembly.Module> {
    const source = this.sourceOf(given, options, clues);
    if (!source) return realm.compile(given, options);
    return this.compile(realm, source, options).catch(() => realm.compile(source.bytes, options));
  }

  private instantiateBytes(realm: Realm, [given, imports, options]: Loose[], clues?: Clues): Promise<object> {
    const source = this.sourceOf(given, options, clues);
    if (!source) return realm.instantiate(given, imports, options);
    return this.compile(realm, source, options).then(
      async (module) => ({ module, instance: await this.instantiateModule(realm, module, imports) }),
      () => realm.instantiate(source.bytes, imports, options),
    );
  }

  /** `namespace` is the `WebAssembly` of this realm or another. */
  install(namespace: Loose): void {
    if (typeof namespace !== "object" || !namespace || this.hooked.has(namespace)) return;
    this.hooked.add(namespace);
    this.link.recording?.watchSharing(namespace);
    const realm: Realm = { compile: namespace.compile, instantiate: namespace.instantiate };
    const streaming =
      (take: (args: Loose[], clues: Clues) => Promise<unknown>): Interceptor =>
      async (proceed, [source, ...rest]) => {
        const response = await source;
        if (!isStreamable(response)) return proceed(response, ...rest);
        return take([await response.arrayBuffer(), ...rest], { url: response.url });
      };
    interceptConstruction(namespace, "Module", this.newModule);
    interceptConstruction(namespace, "Instance", this.newInstance);
    interceptCalls(namespace, "compile", (_, args) => this.compileBytes(realm, args));
    interceptCalls(namespace, "instantiate", (_, args) =>
      kindOf(args[0]) === "WebAssembly.Module"
        ? this.instantiateModule(realm, args[0], args[1])
        : this.instantiateBytes(realm, args),
    );
    interceptCalls(
      namespace,
      "compileStreaming",
      streaming((args, clues) => this.compileBytes(realm, args, clues)),
    );
    interceptCalls(
      namespace,
      "instantiateStreaming",
      streaming((args, clues) => this.instantiateBytes(realm, args, clues)),
    );
    interceptCalls(namespace, "promising", (proceed, args) => {
      const holder = { call: proceed(...args) };
      interceptCalls(holder, "call", (call, given) => this.instances.whileSuspended(call(...given)));
      return holder.call;
    });
  }
}
