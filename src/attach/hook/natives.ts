// The engine's own functions, from before the hook replaced them.
import { orNothing } from "../../diagnostics/or-nothing.js";
import type { Loose } from "./intercept.js";

const { Module, Instance, compile, validate } = WebAssembly as Loose;
const getExports = Object.getOwnPropertyDescriptor(Instance.prototype, "exports")!.get!;

/** `options` are those of the JavaScript API, such as `builtins`. */
export const compileNow = (bytes: Uint8Array, options?: unknown): WebAssembly.Module =>
  new Module(bytes, options);
export const compileLater: (bytes: Uint8Array, options?: unknown) => Promise<WebAssembly.Module> = compile;
export const instantiateNow = (module: WebAssembly.Module, imports?: object): WebAssembly.Instance =>
  new Instance(module, imports);
export const isValid: (bytes: unknown) => boolean = validate;
/** A subclass may have its own `exports`. */
export const allExportsOf = (instance: WebAssembly.Instance): Loose =>
  Reflect.apply(getExports, instance, []);
export const { imports: importsOf, exports: exportsOf, customSections } = Module as typeof WebAssembly.Module;

export const isModule = (value: unknown): value is WebAssembly.Module =>
  orNothing(() => customSections(value as WebAssembly.Module, "")) !== undefined;
