// Replaces functions and classes by proxies, which keep their names, properties and `instanceof`.

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- what is intercepted takes and gives anything
export type Loose = any;

/** `proceed` calls the original with the same `this`. */
export type Interceptor = (proceed: (...args: Loose[]) => Loose, args: Loose[], self: Loose) => Loose;

const originals = new WeakMap<object, object>();

function standIn(original: Loose, handler: ProxyHandler<Loose>): Loose {
  const proxy = new Proxy(original, handler);
  originals.set(proxy, originals.get(original) ?? original);
  return proxy;
}

export function interceptCalls(owner: Loose, name: string, interceptor: Interceptor): void {
  if (typeof owner[name] !== "function") return;
  const value = standIn(owner[name], {
    apply: (original, self, args) =>
      interceptor((...given) => Reflect.apply(original, self, given), args, self),
  });
  // An inherited method must not show among the owner's keys. Bun has methods that cannot be replaced.
  Reflect.defineProperty(owner, name, { value, writable: true, configurable: true });
}

export function interceptConstruction(owner: Loose, name: string, interceptor: Interceptor): void {
  if (typeof owner[name] !== "function") return;
  const proxy: Loose = standIn(owner[name], {
    construct: (original, args, kind) =>
      interceptor(
        (...given) => Reflect.construct(original, given, kind === proxy ? original : kind),
        args,
        undefined,
      ),
  });
  owner[name] = proxy.prototype.constructor = proxy;
}

/** For the objects in `values`, the prototype's getter gives what is stored there. */
export function overrideGetter(prototype: object, name: string, values: WeakMap<object, unknown>): void {
  const get = standIn(Object.getOwnPropertyDescriptor(prototype, name)!.get, {
    apply: (original, self) => values.get(self) ?? Reflect.apply(original, self, []),
  });
  Object.defineProperty(prototype, name, { get });
}

/** A proxy has no source text of its own, so make a realm's `Function.prototype` show that of the original. */
export function keepSourceTexts(functionPrototype: Loose): void {
  functionPrototype.toString = standIn(functionPrototype.toString, {
    apply: (original, self) => Reflect.apply(original, originals.get(self) ?? self, []),
  });
}
