import { interceptCalls } from "../hook/intercept.js";

/** Calls `replace` when the exports of an instance are first read. If it gives an object, that is used as the exports. */
export function onFirstExports(replace: () => object | void): void {
  const { prototype } = WebAssembly.Instance;
  const property = Object.getOwnPropertyDescriptor(prototype, "exports")!;
  const known = new WeakMap<object, object>();
  interceptCalls(property, "get", (get, _, instance) => {
    const own = get();
    if (!known.has(instance)) known.set(instance, own).set(instance, replace() ?? own);
    return known.get(instance);
  });
  Object.defineProperty(prototype, "exports", property);
}
