// Replaces functions and classes by proxies, which keep their names, properties and `instanceof`.

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- what is intercepted takes and gives anything
export type Loose = any;

/** `proceed` calls the original with the same `this`. */
export type Interceptor = (proceed: (...args: Loose[]) => Loose, args: Loose[], self: Loose) => Loose;

export function interceptCalls(owner: Loose, name: string, interceptor: Interceptor): void {
  if (typeof owner[name] !== "function") return;
  owner[name] = new Proxy(owner[name], {
    apply: (original, self, args) =>
      interceptor((...given) => Reflect.apply(original, self, given), args, self),
  });
}

export function interceptConstruction(owner: Loose, name: string, interceptor: Interceptor): void {
  if (typeof owner[name] !== "function") return;
  const proxy: Loose = new Proxy(owner[name], {
    construct: (original, args, kind) =>
      interceptor(
        (...given) => Reflect.construct(original, given, kind === proxy ? original : kind),
        args,
        undefined,
      ),
  });
  owner[name] = proxy.prototype.constructor = proxy;
}
