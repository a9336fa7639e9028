import { interceptCalls } from "../hook/intercept.js";

/** Calls `replace` as the exports of each instance are first read. What it gives, if anything, stands for them. */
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
