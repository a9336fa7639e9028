// A JavaScript host changes tables, globals and the size of memories only through a few methods, so the recorder
// intercepts those.

/** Stands in for the native method, which is already bound to the object. */
export type Interceptor = (native: (...args: unknown[]) => unknown, ...args: never[]) => unknown;

export interface Observer {
  readonly methods: Readonly<Partial<Record<"get" | "set" | "grow" | "value", Interceptor>>>;
  /** Another instance imports the object, and can change it unseen. */
  onShared(): void;
}

const observers = new WeakMap<object, Observer>();
const patched = new WeakSet<object>();

function patch(prototype: object, name: keyof Observer["methods"]): void {
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
  if (!descriptor) return;
  const key = descriptor.set ? "set" : "value";
  const replacement = new Proxy(descriptor[key] as (...args: unknown[]) => unknown, {
    apply(native, self: object, args: never[]) {
      const interceptor = observers.get(self)?.methods[name];
      if (!interceptor) return Reflect.apply(native, self, args);
      return interceptor((...given) => Reflect.apply(native, self, given), ...args);
    },
  });
  Object.defineProperty(prototype, name, { ...descriptor, [key]: replacement });
}

/** Patches the object's own prototype, since it may come from any realm. */
export function observe(object: object, observer: Observer): void {
  observers.set(object, observer);
  let prototype = Object.getPrototypeOf(object);
  while (!Object.hasOwn(prototype, Symbol.toStringTag)) prototype = Object.getPrototypeOf(prototype);
  if (patched.has(prototype)) return;
  patched.add(prototype);
  for (const name of ["get", "set", "grow", "value"] as const) patch(prototype, name);
}

const imported = new WeakSet<object>();

/** Call this for each import of every instantiation. True if the value was imported or observed before. */
export function noteImport(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  const wasKnown = imported.has(value) || observers.has(value);
  imported.add(value);
  observers.get(value)?.onShared();
  return wasKnown;
}
