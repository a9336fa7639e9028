// How Binaryen's own module is started. The command line, whose engine is its own to tune, has a quicker way.
type Started = Pick<WebAssembly.WebAssemblyInstantiatedSource, "instance">;

export const binaryenStart = {
  instantiate: (bytes: Uint8Array<ArrayBuffer>, imports: WebAssembly.Imports): Started | Promise<Started> =>
    WebAssembly.instantiate(bytes, imports),
};
