// What TypeScript's own declarations lack of the engine's API.

declare namespace WebAssembly {
  class Tag {
    constructor(type: { parameters: ValueType[] });
  }

  class Exception {
    constructor(tag: Tag, payload: readonly unknown[]);
    is(tag: Tag): boolean;
    getArg(tag: Tag, index: number): unknown;
  }
}
