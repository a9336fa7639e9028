// The engine's own functions, from before the hook replaced them.
import type { Loose } from "./intercept.js";

const { Module, Instance, compile, validate } = WebAssembly as Loose;

/** `options` are those of the JavaScript API, such as `builtins`. */
export const compileNow = (bytes: Uint8Array, options?: unknown): WebAssembly.Module =>
  new Module(bytes, options);
export const compileLater: (bytes: Uint8Array, options?: unknown) => Promise<WebAssembly.Module> = compile;
export const instantiateNow = (module: WebAssembly.Module, imports?: object): WebAssembly.Instance =>
  new Instance(module, imports);
export const isValid: (bytes: Uint8Array) => boolean = validate;
export const { imports: importsOf, exports: exportsOf, customSections } = Module as typeof WebAssembly.Module;
