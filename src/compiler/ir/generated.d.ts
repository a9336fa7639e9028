// What scripts/split-binaryen.js writes to dist/generated.

declare module "#binaryen" {
  import type binaryen from "binaryen";

  export function load(
    instantiate: (bytes: Uint8Array<ArrayBuffer>, imports: WebAssembly.Imports) => unknown,
  ): Promise<typeof binaryen>;
  /** See scripts/direct-calls.js. */
  export const callsDirectly: WebAssembly.Global;
  export function stackSave(): number;
  export function stackRestore(top: number): void;
}
